"""The scores of a parse. Each is declared with the counts that it is a ratio of."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Annotated, Any

from treeshift.evaluation.tables import Cell, breakdown_table, table, title
from treeshift.evaluation.tallies import Breakdown, Counts, Metric, Score, metrics_of, percentages

CUTOFFS = (40, 100)
_EDGES = ("gold_edges", "system_edges")
_WORDS = ("gold_words", "system_words")
_CONTENT_WORDS = ("gold_content", "system_content")
_BRACKETS = ("gold_brackets", "system_brackets")


@dataclass(frozen=True, kw_only=True)
class DependencyScores:
    """Percentages, unrounded. A score is `None` where there was nothing to count.

    `tokens`, `sentences` and `words` score the splitting of the text. How many gold sentences and
    words were scored is in `sentence_count` and `word_count`. `elas` needs DEPS on both sides.
    """

    uas: Annotated[Score, Metric("head", _WORDS)]
    las: Annotated[Score, Metric("arc", _WORDS)]
    label_accuracy: Annotated[Score, Metric("label", _WORDS)]
    dependency_accuracy: Annotated[Score, Metric("non_root", ["non_roots"])]
    root_accuracy: Annotated[Score, Metric("root", ["roots"])]
    complete_match: Annotated[Score, Metric("right_trees", ["scored_sentences"])]
    clas: Annotated[Score, Metric("clas", _CONTENT_WORDS)]
    mlas: Annotated[Score, Metric("mlas", _CONTENT_WORDS)]
    blex: Annotated[Score, Metric("blex", _CONTENT_WORDS)]
    tokens: Annotated[Score, Metric("matched_tokens", ["gold_tokens", "system_tokens"])]
    sentences: Annotated[Score, Metric("matched_sentences", ["sentences", "system_sentences"])]
    words: Annotated[Score, Metric("word", _WORDS)]
    upos: Annotated[Score, Metric("upos", _WORDS)]
    xpos: Annotated[Score, Metric("xpos", _WORDS)]
    features: Annotated[Score, Metric("features", _WORDS)]
    lemmas: Annotated[Score, Metric("lemma", _WORDS)]
    elas: Annotated[Score, Metric("elas", _EDGES)]
    eulas: Annotated[Score, Metric("eulas", _EDGES)]
    sentence_count: int
    word_count: int
    convention: str
    by: str | None = None
    breakdown: Breakdown = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        sizes = f"Sentences: {self.sentence_count:,}. Words: {self.word_count:,}."
        hidden = ("elas", "eulas") if self.elas is None else ()
        names = [name for name in DEPENDENCY_METRICS if name not in hidden]
        return "\n\n".join([f"Dependencies ({self.convention})\n{sizes}", *self._tables(names)])

    def _tables(self, names: Iterable[str]) -> list[str]:
        figures = table([[title(name), getattr(self, name)] for name in names])
        return [figures, *breakdown_table(self.by, self.breakdown)]


@dataclass(frozen=True, kw_only=True)
class BracketScores:
    """Percentages, unrounded. A score is `None` where there was nothing to count.

    `average_crossing` is in brackets a sentence. `cutoffs` holds the same figures for the
    sentences up to a length, and `dependencies` the scores of the arcs that head rules find.
    """

    precision: Annotated[Score, Metric("matched_brackets", ["system_brackets"])]
    recall: Annotated[Score, Metric("matched_brackets", ["gold_brackets"])]
    f1: Annotated[Score, Metric("matched_brackets", _BRACKETS)]
    unlabelled_precision: Annotated[Score, Metric("matched_spans", ["system_brackets"])]
    unlabelled_recall: Annotated[Score, Metric("matched_spans", ["gold_brackets"])]
    unlabelled_f1: Annotated[Score, Metric("matched_spans", _BRACKETS)]
    complete_match: Annotated[Score, Metric("complete", ["valid_sentences"])]
    no_crossing: Annotated[Score, Metric("no_crossing", ["valid_sentences"])]
    two_or_fewer_crossing: Annotated[Score, Metric("little_crossing", ["valid_sentences"])]
    tagging_accuracy: Annotated[Score, Metric("right_tags", ["tags"])]
    average_crossing: Score
    sentence_count: int
    convention: str
    by: str | None = None
    cutoffs: dict[int, dict[str, Score]] = field(repr=False)
    breakdown: Breakdown = field(default_factory=dict, repr=False)
    dependencies: DependencyScores | None = field(default=None, repr=False)
    function_tags: dict[str, Score] | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        figures = {name: value for name, value in asdict(self).items() if name[0] != "_"}
        return figures | {"cutoffs": {str(length): dict(r) for length, r in self.cutoffs.items()}}

    def __str__(self) -> str:
        rows: list[list[Cell]] = [["", "All", *(f"<= {length} words" for length in self.cutoffs)]]
        for name in ("sentence_count", *BRACKET_METRICS, "average_crossing"):
            within = [figures[name] for figures in self.cutoffs.values()]
            rows.append([title(name), getattr(self, name), *within])
        parts = [f"Brackets ({self.convention})", table(rows)]
        parts += breakdown_table(self.by, self.breakdown)
        if self.function_tags is not None:
            parts.append("Function tags (of the brackets that match)")
            parts.append(table([[title(name), each] for name, each in self.function_tags.items()]))
        if (arcs := self.dependencies) is not None:
            parts += [
                f"Dependencies by head rules ({arcs.convention})",
                *arcs._tables(MAIN_OF_ARCS),
            ]
        return "\n\n".join(parts)


DEPENDENCY_METRICS, BRACKET_METRICS = metrics_of(DependencyScores), metrics_of(BracketScores)
_MAIN = ("uas", "las", "dependency_accuracy", "root_accuracy", "complete_match")
MAIN_OF_ARCS = {name: DEPENDENCY_METRICS[name] for name in _MAIN}
MAIN_OF_BRACKETS = {n: BRACKET_METRICS[n] for n in ("precision", "recall", "f1", "complete_match")}


def dependency_figures(counts: Counts) -> dict[str, Any]:
    figures = percentages(DEPENDENCY_METRICS, counts)
    if not all(counts[side] for side in _EDGES):
        figures |= {"elas": None, "eulas": None}
    return figures | {"sentence_count": counts["sentences"], "word_count": counts["gold_words"]}


def bracket_figures(counts: Counts) -> dict[str, Any]:
    valid = counts["valid_sentences"]
    return percentages(BRACKET_METRICS, counts) | {
        "average_crossing": counts["crossing"] / valid if valid else None,
        "sentence_count": counts["sentences"],
    }
