"""A tally is one sentence's counts. Tallies add up to totals, and a metric is a ratio of those."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

Counts = Counter[str]
Breakdown = dict[str, dict[str, float | None]]
BREAKDOWNS = ("label", "length", "arc-length", "confusion")
_COMMONEST_CONFUSIONS = 20

# Each row is known by the lowest length in it. The sentence lengths are Nivre and Scholz's.
_ROW_NAMES = {
    "length": {1: "1-10", 11: "11-20", 21: "21-30", 31: "31-40", 41: "41+"},
    "arc-length": {0: "root", 1: "1", 2: "2", 3: "3-6", 7: "7+"},
}


class Metric(NamedTuple):
    """The count named `hits`, as a percentage of the mean of the counts named in `out_of`.

    One total makes an accuracy, a precision or a recall. Gold and system totals together make F1.
    """

    hits: str
    out_of: tuple[str, ...]

    def terms(self, counts: Counts) -> tuple[int, int]:
        return len(self.out_of) * counts[self.hits], sum(counts[name] for name in self.out_of)

    def percent(self, counts: Counts) -> float | None:
        above, below = self.terms(counts)
        return 100 * above / below if below else None


def percentages(metrics: Mapping[str, Metric], counts: Counts) -> dict[str, float | None]:
    return {name: metric.percent(counts) for name, metric in metrics.items()}


@dataclass(slots=True)
class Tally:
    """What one gold sentence adds to the scores."""

    length: int
    counts: Counts
    parts: list[tuple[str | int, str]] = field(default_factory=list)
    """For a breakdown of arcs or brackets: the row and the name of each count to raise by 1."""
    heads_right: list[bool] = field(default_factory=list)
    """For each word that is scored, whether it has the right head."""
    arcs_right: list[bool] = field(default_factory=list)
    """The same for head and label together."""


def confusion(gold: str, system: str) -> tuple[str, str]:
    """The part of a tally for one label that was taken for another."""
    return f"{gold} -> {system}", "count"


_MATCH_METRICS = {
    "precision": Metric("matched", ("system",)),
    "recall": Metric("matched", ("gold",)),
    "f1": Metric("matched", ("gold", "system")),
}


class Totals:
    """Running sums of tallies: over all sentences, up to each cutoff, and by row of a breakdown."""

    def __init__(self, by: str | None, cutoffs: Iterable[int] = ()) -> None:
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
            self._rows[self._row_name(row)][count] += 1

    def match_scores(self) -> dict[str, float | None]:
        return percentages(_MATCH_METRICS, self.counts)

    def _row_name(self, row: str | int) -> str:
        if isinstance(row, str):
            return row
        names = _ROW_NAMES[str(self.by)]
        return names[max(lowest for lowest in names if lowest <= row)]

    def breakdown(self, length_metrics: Mapping[str, Metric]) -> Breakdown:
        """The rows in order: lengths rising, or labels from the commonest."""
        if self.by is None:
            return {}
        rows, weight = self._rows, "count" if self.by == "confusion" else "gold"
        ranked = sorted(rows, key=lambda name: (-rows[name][weight], name))
        if self.by == "confusion":
            return {name: {"count": rows[name]["count"]} for name in ranked[:_COMMONEST_CONFUSIONS]}
        totals, metrics = ["sentences"], length_metrics
        if self.by != "length":
            totals, metrics = ["gold", "system"], _MATCH_METRICS
        return {
            name: {total: rows[name][total] for total in totals} | percentages(metrics, rows[name])
            for name in (ranked if self.by == "label" else _ROW_NAMES[self.by].values())
        }
