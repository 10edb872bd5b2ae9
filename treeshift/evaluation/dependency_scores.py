"""The scores of a dependency parse."""

from dataclasses import asdict, dataclass, field
from typing import Any

from treeshift.evaluation.convention import Convention
from treeshift.evaluation.tables import breakdown_table, table, title
from treeshift.evaluation.tallies import Breakdown, Metric, Totals, percentages

_WORDS = ("gold_words", "system_words")
_CONTENT_WORDS = ("gold_content", "system_content")

DEPENDENCY_METRICS = {
    "uas": Metric("right_heads", _WORDS),
    "las": Metric("right_arcs", _WORDS),
    "label_accuracy": Metric("right_labels", _WORDS),
    "dependency_accuracy": Metric("right_non_roots", ("non_roots",)),
    "root_accuracy": Metric("right_roots", ("roots",)),
    "complete_match": Metric("right_trees", ("scored_sentences",)),
    "clas": Metric("right_clas", _CONTENT_WORDS),
    "mlas": Metric("right_mlas", _CONTENT_WORDS),
    "blex": Metric("right_blex", _CONTENT_WORDS),
    "tokens": Metric("matched_tokens", ("gold_tokens", "system_tokens")),
    "sentences": Metric("matched_sentences", ("sentences", "system_sentences")),
    "words": Metric("matched_words", _WORDS),
    "upos": Metric("right_upos", _WORDS),
    "xpos": Metric("right_xpos", _WORDS),
    "features": Metric("right_features", _WORDS),
    "lemmas": Metric("right_lemmas", _WORDS),
}
_EDGES = ("gold_edges", "system_edges")
_ENHANCED_METRICS = {"elas": Metric("right_elas", _EDGES), "eulas": Metric("right_eulas", _EDGES)}
MAIN_SCORES = ("uas", "las", "dependency_accuracy", "root_accuracy", "complete_match")


@dataclass(frozen=True, kw_only=True)
class DependencyScores:
    """Percentages, unrounded. A score is `None` where there was nothing to count.

    `tokens`, `sentences` and `words` score the splitting of the text. How many gold sentences and
    words were scored is in `sentence_count` and `word_count`. `elas` needs DEPS on both sides.
    """

    uas: float | None
    las: float | None
    label_accuracy: float | None
    dependency_accuracy: float | None
    root_accuracy: float | None
    complete_match: float | None
    clas: float | None
    mlas: float | None
    blex: float | None
    tokens: float | None
    sentences: float | None
    words: float | None
    upos: float | None
    xpos: float | None
    features: float | None
    lemmas: float | None
    elas: float | None = None
    eulas: float | None = None
    sentence_count: int
    word_count: int
    convention: str
    by: str | None
    breakdown: Breakdown = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        sizes = f"Sentences: {self.sentence_count:,}. Words: {self.word_count:,}."
        heading = f"Dependencies ({self.convention})\n{sizes}"
        names = [*DEPENDENCY_METRICS, *(() if self.elas is None else _ENHANCED_METRICS)]
        parts = [heading, table([[title(name), getattr(self, name)] for name in names])]
        if self.by is not None:
            parts.append(breakdown_table(self.by, self.breakdown))
        return "\n\n".join(parts)


def dependency_scores(totals: Totals, convention: Convention) -> DependencyScores:
    enhanced = _ENHANCED_METRICS if all(totals.counts[side] for side in _EDGES) else {}
    return DependencyScores(
        **percentages(DEPENDENCY_METRICS | enhanced, totals.counts),
        sentence_count=totals.counts["sentences"],
        word_count=totals.counts["gold_words"],
        convention=convention.for_dependencies(),
        by=totals.by,
        breakdown=totals.breakdown({name: DEPENDENCY_METRICS[name] for name in MAIN_SCORES}),
    )
