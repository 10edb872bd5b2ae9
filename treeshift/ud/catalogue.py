"""The treebanks that `get` knows, and where their models are kept."""

import contextlib
import difflib
import functools
import glob
import os
from pathlib import Path
from typing import NamedTuple

from treeshift.errors import ModelError, UsageError
from treeshift.formats.output import open_output
from treeshift.formats.packaged import packaged_table

NO_HOME = "there is no home folder, so set TREESHIFT_HOME to a folder for models"


class Entry(NamedTuple):
    """A row of `treebanks.tsv`, such as `de`, `German` and `GSD`. An unknown fact is empty."""

    language_code: str
    language: str
    name: str
    picked_by: str = ""
    words: str = ""
    script: str = ""
    licence: str = ""
    note: str = ""

    @property
    def code(self) -> str:
        return f"{self.language_code}_{self.name.lower()}"

    @property
    def codes(self) -> list[str]:
        """The codes for which `get` fetches it."""
        return [self.code, *self.picked_by.split()]

    @property
    def repository(self) -> str:
        return f"UD_{self.language}-{self.name}"


@functools.cache
def entries() -> list[Entry]:
    return [Entry(*row) for row in packaged_table("ud/treebanks.tsv")]


def find(code: str) -> Entry:
    by_code = {each: entry for entry in entries() for each in entry.codes}
    if found := by_code.get(typed := code.lower().replace("-", "_")):
        return found
    codes = {entry.language.lower(): entry.language_code for entry in entries()}
    codes |= {each: each for each in by_code}
    near = dict.fromkeys(codes[each] for each in difflib.get_close_matches(typed, codes, 4, 0.5))
    hint = f"; did you mean {' or '.join(near)}?" if near else "."
    raise UsageError(f"there is no treebank {code!r}{hint} `treeshift get` lists them all")


def home() -> Path | None:
    import platformdirs

    if chosen := os.environ.get("TREESHIFT_HOME"):
        return Path(chosen)
    with contextlib.suppress(RuntimeError):  # Older versions leave the `~` in the path instead.
        if (folder := Path(platformdirs.user_data_dir("treeshift"))).is_absolute():
            return folder
    return None


def models(entry: Entry) -> dict[str, Path]:
    """A treebank's models by recipe, with the one that its code stands for first."""
    if not (folder := home()):
        return {}
    # The file is `de_gsd.fast.model`, or `de_gsd.model` if release 0.2.0 made it.
    names = sorted(glob.glob(f"{entry.code}.*model", root_dir=folder))
    found = {".".join(name.split(".")[1:-1]) or "unnamed": folder / name for name in names}
    latest = _choice(entry.code)
    return dict(sorted(found.items(), key=lambda pair: pair[0] != latest))


def choose(folder: Path, code: str, entry: Entry, recipe: str) -> None:
    """Make `code` stand for this treebank, and the treebank's own code for this recipe's model."""
    for each, choice in {code: entry.code, entry.code: recipe}.items():
        with open_output(folder / f"{each}.choice") as file:
            file.write(os.fsencode(choice))


def _choice(code: str) -> str | None:
    with contextlib.suppress(OSError):
        if folder := home():
            return os.fsdecode((folder / f"{code}.choice").read_bytes())
    return None


def installed_model(name: str) -> Path | None:
    """The model that `CODE` or `CODE:RECIPE` stands for, or None if it is no code."""
    code, _, recipe = name.partition(":")
    matching = [entry for entry in entries() if code in (entry.language_code, *entry.codes)]
    if not matching:
        return None
    chosen = _choice(code)
    for entry in sorted(matching, key=lambda entry: entry.code != chosen):
        for made_by, path in models(entry).items():
            if recipe in ("", made_by):
                return path
    command = f"treeshift get {code} --recipe {recipe}" if recipe else f"treeshift get {code}"
    language = matching[0].language.replace("_", " ")
    advice = "" if home() else f"{NO_HOME}, and "
    raise ModelError(f"this model of {language} is not installed; {advice}run `{command}`", name)
