"""Plain aligned tables of figures."""

from collections.abc import Mapping, Sequence

from rich.cells import cell_len

from treeshift.formats.output import visible

Cell = str | float | None

_ABBREVIATIONS = {"uas", "las", "elas", "eulas", "clas", "mlas", "blex", "upos", "xpos", "f1"}


def title(name: str) -> str:
    """How a report writes the name of a score."""
    words = [word.upper() if word in _ABBREVIATIONS else word for word in name.split("_")]
    text = " ".join(words)
    return text[0].upper() + text[1:]


def figure(cell: Cell) -> str:
    if cell is None:
        return "n/a"
    return f"{cell:.2f}" if isinstance(cell, float) else visible(str(cell))


def table(rows: Sequence[Sequence[Cell]]) -> str:
    """Lay rows out with the first column flush left, and the rest flush right."""
    texts = [[figure(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    lines = []
    for row in texts:
        gaps = [" " * (width - cell_len(text)) for text, width in zip(row, widths, strict=True)]
        figures = [gap + text for gap, text in zip(gaps[1:], row[1:], strict=True)]
        lines.append("  ".join([row[0] + gaps[0], *figures]).rstrip())
    return "\n".join(lines)


def breakdown_table(by: str | None, rows: Mapping[str, Mapping[str, float | None]]) -> list[str]:
    """One table, or none if no breakdown was asked for."""
    if by is None:
        return []
    name = "Confusion (gold -> system)" if by == "confusion" else title(by.replace("-", "_"))
    heading = [name, *map(title, next(iter(rows.values()), {}))]
    return [table([heading, *([name, *row.values()] for name, row in rows.items())])]
