"""The figures of one part, gathered row by row and written as Markdown."""

from contextlib import contextmanager
from dataclasses import dataclass, field

from benchmarks.measure import Failed, Unavailable
from benchmarks.store import note

SPEED = "words a second"
WHOLE_NUMBERS = {"words", SPEED, "peak MB"}


@dataclass
class Table:
    title: str
    rows: list[dict] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    failed: bool = False

    @contextmanager
    def row(self, name, heading="parser"):
        """A row to fill in. If something that it needs is missing, it is reported and left out."""
        note(f"  {name}")
        row = {heading: name}
        with self.skipping(name):
            yield row
            self.rows.append(row)

    @contextmanager
    def skipping(self, name):
        try:
            yield
        except Unavailable as problem:
            self.skipped.append(f"{name}: {problem}")
            self.failed |= isinstance(problem, Failed)

    def compare_with(self, peer):
        """Add each row's speed as a multiple of the peer's, if the peer ran."""
        for base in [row[SPEED] for row in self.rows if row["parser"] == peer]:
            for row in self.rows:
                row[f"times {peer}"] = row[SPEED] / base

    def markdown(self):
        fullest_first = sorted(self.rows, key=len, reverse=True)
        columns = list(dict.fromkeys(column for row in fullest_first for column in row))
        cells = [[_cell(column, row.get(column)) for column in columns] for row in self.rows]
        grid = [columns, ["---"] * len(columns), *cells] if cells else []
        blocks = [f"### {self.title}", "\n".join(f"| {' | '.join(line)} |" for line in grid)]
        blocks += [f"Skipped {reason}" for reason in self.skipped]
        return "\n\n".join(filter(None, blocks)) + "\n"


def _cell(column, value):
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:,.0f}" if column in WHOLE_NUMBERS else f"{value:,.2f}"
