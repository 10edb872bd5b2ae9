"""CoNLL-U Plus, whose `# global.columns` line names its columns, read as CoNLL-U."""

import re

from treeshift.errors import InputError
from treeshift.formats.conll import COLUMNS, cells_of, is_comment
from treeshift.formats.faults import quoted
from treeshift.trees.word import BLANK

DECLARATION = re.compile(rb"^[ \t]*+#[ \t]*+global\.columns[ \t]*+=(.*)\n?", re.MULTILINE)

_STANDARD = ("ID", *COLUMNS)
_SPELLINGS = {name: name for name in _STANDARD} | {"UPOSTAG": "UPOS", "XPOSTAG": "XPOS"}


def declared_columns(typed: str, source: str, line: int) -> tuple[str, ...]:
    """The names in a declaration, or none if they are CoNLL-U's own ten in order."""
    names = tuple(_SPELLINGS.get(name.upper(), name) for name in typed.split())
    if "FORM" not in names:
        raise InputError("global.columns names no FORM, so there are no words", source, line)
    if len(set(names)) < len(names):
        raise InputError("global.columns names a column twice", source, line)
    return () if names == _STANDARD else names


def standard_lines(names: tuple[str, ...], lines: list[str]) -> list[str]:
    """A sentence's lines with the ten standard columns. An error's line is an index."""
    width = len(names)
    places = [names.index(name) if name in names else width for name in _STANDARD]
    extras = [(place, name) for place, name in enumerate(names) if name not in _STANDARD]
    standard, count = [], 0
    for index, line in enumerate(lines):
        cells = line.split("\t")
        # Unless the ID comes first, a word's line may begin with `#` too.
        if "#" in cells[0] and is_comment(line) and (places[0] == 0 or len(cells) != width):
            standard.append(line)
            continue
        if len(cells) != width and len(cells := cells_of(line, width, None)) != width:
            problem = f"expected the {width} columns that global.columns names, separated by tabs"
            raise InputError(f"{problem}, found {len(cells)}: {quoted(line)}", line=index)
        count += 1
        cells.append(BLANK)
        row = [cells[place] for place in places]
        if places[0] == width:
            row[0] = str(count)
        if extras:
            notes = [] if row[-1] in (BLANK, "") else [row[-1]]
            notes += [_note(name, cells[at]) for at, name in extras if cells[at] not in (BLANK, "")]
            row[-1] = "|".join(notes) or BLANK
        standard.append("\t".join(row))
    return standard


def _note(name: str, value: str) -> str:
    """An attribute for MISC, with the escapes that UD uses there."""
    return f"{name}={value}".replace("\\", "\\\\").replace("|", "\\p")
