"""Feature files: finding them by name, and gathering the files that they include."""

import os
from pathlib import Path
from typing import NamedTuple

from treeshift.errors import InputError, UsageError, unknown
from treeshift.formats.source import read_text

_PACKAGED = Path(__file__).parent / "sets"
_DEEPEST_INCLUDE = 16
SIZES = ("basic", "fast", "rich", "full")


class Line(NamedTuple):
    text: str
    source: str
    number: int


def packaged_sets() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_PACKAGED.glob("*.txt"))}


def find_set(name: str, family: str, folder: Path = Path(), task: str = "") -> Path | str:
    """A file, a packaged set, or a size such as `rich` within a system's `family` of sets.

    A name or a family of several lines is itself the text of a set.
    """
    if "\n" in name:
        return name
    packaged = packaged_sets()
    if f"{family}-{name}" in packaged:
        return packaged[f"{family}-{name}"]
    if name == "full" and f"{family}-rich" in packaged:
        return packaged[f"{family}-rich"]
    if name in ("neural", "compact") and task:  # Vectors suit any system of a task.
        return packaged.get(f"{task}-{name}") or packaged[f"{task}-neural"]
    if name in packaged:
        return packaged[name]
    if os.path.isfile(folder / name):
        return folder / name
    if name in SIZES and family not in ("", *SIZES):  # The family is one set, for all sizes.
        return find_set(family, "")
    if Path(name).suffix or len(Path(name).parts) > 1:
        raise InputError("there is no such feature file", name)
    sizes = [known.removeprefix(f"{family}-") for known in packaged]
    raise UsageError(unknown("feature set", name, {*packaged, *sizes}))


def split_lines(text: str, source: str) -> list[Line]:
    """The lines that are neither blank nor comments."""
    lines = (Line(line.strip(), source, number) for number, line in enumerate(text.split("\n"), 1))
    return [line for line in lines if line.text and not line.text.startswith("#")]


def read_set(path: Path | str, family: str, depth: int = 0) -> list[Line]:
    """The lines of a file, with each `include NAME` replaced by the lines of that set."""
    lines, section = [], "[moves]"
    if isinstance(path, str):
        text, path = path, Path("<templates>")
    else:
        text = read_text(path)
    for line in split_lines(text, str(path)):
        keyword, *rest = line.text.split(maxsplit=1)
        if keyword != "include":
            section = line.text if line.text.startswith("[") else section
            lines.append(line)
            continue
        if depth == _DEEPEST_INCLUDE:
            raise InputError("this file includes itself", line.source, line.number)
        try:
            included = find_set("".join(rest), family, path.parent)
        except (InputError, UsageError) as error:
            raise InputError(str(error), line.source, line.number) from None
        lines += [line._replace(text="[moves]"), *read_set(included, family, depth + 1)]
        lines.append(line._replace(text=section))
    if not lines and not depth:
        raise InputError("there are no templates here", str(path))
    return lines
