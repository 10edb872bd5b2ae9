"""Every score is a ratio of counts, and counts add up over sentences."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

Counts = Counter[str]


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
    """For a breakdown by label or arc length: the row and the name of each count to raise by 1."""
    heads_right: list[bool] = field(default_factory=list)
    """For each word that is scored, whether it has the right head."""
    arcs_right: list[bool] = field(default_factory=list)
    """The same for head and label together."""
