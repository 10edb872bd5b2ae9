"""A tally is one sentence's counts. Tallies add up to totals, and a metric is a ratio of those."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

Counts = Counter[str]
Score = float | None
Breakdown = dict[str, dict[str, Score]]

BY_ARCS = ("arc-length", "crossing")
BREAKDOWNS = ("label", "length", *BY_ARCS, "confusion")
_COMMONEST_CONFUSIONS = 20

# Each row is known by the lowest number in it. The sentence lengths are Nivre and Scholz's.
_ROW_NAMES = {
    "length": {1: "1-10", 11: "11-20", 21: "21-30", 31: "31-40", 41: "41+"},
    "arc-length": {0: "root", 1: "1", 2: "2", 3: "3-6", 7: "7+"},
    "crossing": {1: "crossing", 0: "not crossing"},
}


class Metric(NamedTuple):
    """The count named `hits`, as a percentage of the mean of the counts named in `out_of`.

    One total makes an accuracy, a precision or a recall. Gold and system totals together make F1.
    """

    hits: str
    out_of: Sequence[str]

    def terms(self, counts: Counts) -> tuple[int, int]:
        return len(self.out_of) * counts[self.hits], sum(counts[name] for name in self.out_of)

    def percent(self, counts: Counts) -> Score:
        above, below = self.terms(counts)
        return 100 * above / below if below else None


MATCH_METRICS = {
    "precision": Metric("matched", ("system",)),
    "recall": Metric("matched", ("gold",)),
    "f1": Metric("matched", ("gold", "system")),
}


def metrics_of(scores: type) -> dict[str, Metric]:
    """Those that the fields of a dataclass are annotated with."""
    return {f.name: each for f in fields(scores) for each in getattr(f.type, "__metadata__", ())}


def percentages(metrics: Mapping[str, Metric], counts: Counts) -> dict[str, Any]:
    return {name: metric.percent(counts) for name, metric in metrics.items()}


class Tally(NamedTuple):
    """What one gold sentence adds to the scores."""

    length: int
    counts: Counts
    parts: Sequence[tuple[str | int, str]] = ()
    """For a breakdown of arcs or brackets: the row and the name of each count to raise by 1."""
    merits: Sequence[Sequence[str]] = ()
    """For each word whose arc is scored, the counts that it raises."""


class Totals:
    """Running sums of tallies: over all sentences, up to each cutoff, and by row of a breakdown."""

    def __init__(self, by: str | None, cutoffs: Iterable[int]) -> None:
        self.by = by
        self.counts: Counts = Counter()
        self.within: dict[int, Counts] = {length: Counter() for length in cutoffs}
        self._rows: defaultdict[str, Counts] = defaultdict(Counter)

    def add(self, tally: Tally) -> None:
        self.counts.update(tally.counts)
        for length, counts in self.within.items():
            if tally.length <= length:
                counts.update(tally.counts)
        if self.by == "length":
            self._rows[self._row_name(tally.length)].update(tally.counts)
        for row, count in tally.parts:
            self._rows[row if isinstance(row, str) else self._row_name(row)][count] += 1

    def _row_name(self, number: int) -> str:
        names = _ROW_NAMES[str(self.by)]
        return names[max(lowest for lowest in names if lowest <= number)]

    def breakdown(self, length_metrics: dict[str, Metric]) -> Breakdown:
        """The rows in order: lengths rising, or labels from the commonest."""
        totals, metrics = ["gold", "system"], MATCH_METRICS
        if self.by == "length":
            totals, metrics = ["sentences"], length_metrics
        elif self.by == "confusion":
            totals, metrics = ["count"], {}
        rows = self._rows
        names = sorted(rows, key=lambda name: (-rows[name][totals[0]], name))
        if self.by in _ROW_NAMES:
            names = list(_ROW_NAMES[self.by].values())
        return {
            name: {total: rows[name][total] for total in totals} | percentages(metrics, rows[name])
            for name in names[: _COMMONEST_CONFUSIONS if self.by == "confusion" else None]
        }
