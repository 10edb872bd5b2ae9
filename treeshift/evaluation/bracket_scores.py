"""The scores of a constituency parse."""

from dataclasses import asdict, dataclass, field
from typing import Any

from treeshift.evaluation.convention import Convention
from treeshift.evaluation.dependency_scores import MAIN_SCORES, DependencyScores
from treeshift.evaluation.tables import Cell, breakdown_table, table, title
from treeshift.evaluation.tallies import Breakdown, Counts, Metric, Totals, percentages

CUTOFFS = (40, 100)

_BOTH_SIDES = ("gold_brackets", "system_brackets")
BRACKET_METRICS = {
    "precision": Metric("matched_brackets", ("system_brackets",)),
    "recall": Metric("matched_brackets", ("gold_brackets",)),
    "f1": Metric("matched_brackets", _BOTH_SIDES),
    "unlabelled_precision": Metric("matched_spans", ("system_brackets",)),
    "unlabelled_recall": Metric("matched_spans", ("gold_brackets",)),
    "unlabelled_f1": Metric("matched_spans", _BOTH_SIDES),
    "complete_match": Metric("complete", ("valid_sentences",)),
    "no_crossing": Metric("no_crossing", ("valid_sentences",)),
    "two_or_fewer_crossing": Metric("little_crossing", ("valid_sentences",)),
    "tagging_accuracy": Metric("right_tags", ("tags",)),
}
_BY_LENGTH = ("precision", "recall", "f1", "complete_match")


@dataclass(frozen=True, kw_only=True)
class BracketScores:
    """Percentages, unrounded. A score is `None` where there was nothing to count.

    `average_crossing` is in brackets a sentence. `cutoffs` holds the same figures for the
    sentences up to a length, and `dependencies` the scores of the arcs that head rules find.
    """

    precision: float | None
    recall: float | None
    f1: float | None
    unlabelled_precision: float | None
    unlabelled_recall: float | None
    unlabelled_f1: float | None
    complete_match: float | None
    no_crossing: float | None
    two_or_fewer_crossing: float | None
    tagging_accuracy: float | None
    average_crossing: float | None
    sentence_count: int
    convention: str
    by: str | None = None
    cutoffs: dict[int, dict[str, float | None]] = field(repr=False)
    breakdown: Breakdown = field(default_factory=dict, repr=False)
    dependencies: DependencyScores | None = field(default=None, repr=False)
    function_tags: dict[str, float | None] | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        cutoffs = {str(length): dict(row) for length, row in self.cutoffs.items()}
        return asdict(self) | {"cutoffs": cutoffs}

    def __str__(self) -> str:
        rows: list[list[Cell]] = [["", "All", *(f"<= {length} words" for length in self.cutoffs)]]
        for name in ("sentence_count", *BRACKET_METRICS, "average_crossing"):
            within = [figures[name] for figures in self.cutoffs.values()]
            rows.append([title(name), getattr(self, name), *within])
        parts = [f"Brackets ({self.convention})", table(rows)]
        if self.by is not None:
            parts.append(breakdown_table(self.by, self.breakdown))
        if self.function_tags is not None:
            parts.append("Function tags (of the brackets that match)")
            parts.append(table([[title(name), each] for name, each in self.function_tags.items()]))
        if (arcs := self.dependencies) is not None:
            parts.append(f"Dependencies by head rules ({arcs.convention})")
            parts.append(table([[title(name), getattr(arcs, name)] for name in MAIN_SCORES]))
            if arcs.by is not None:
                parts.append(breakdown_table(arcs.by, arcs.breakdown))
        return "\n\n".join(parts)


def bracket_figures(counts: Counts) -> dict[str, Any]:
    valid = counts["valid_sentences"]
    return percentages(BRACKET_METRICS, counts) | {
        "average_crossing": counts["crossing"] / valid if valid else None,
        "sentence_count": counts["sentences"],
    }


def bracket_scores(
    totals: Totals, convention: Convention, dependencies: DependencyScores | None
) -> BracketScores:
    return BracketScores(
        **bracket_figures(totals.counts),
        convention=convention.for_brackets(),
        by=totals.by,
        cutoffs={length: bracket_figures(counts) for length, counts in totals.within.items()},
        breakdown=totals.breakdown({name: BRACKET_METRICS[name] for name in _BY_LENGTH}),
        dependencies=dependencies,
        function_tags=totals.match_scores() if convention.function_tags else None,
    )
