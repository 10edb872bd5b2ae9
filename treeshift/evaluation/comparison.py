"""`compare`: is the difference between two systems significant?"""

import os
from collections import Counter
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

from treeshift.errors import UsageError
from treeshift.evaluation.convention import Convention, Rules
from treeshift.evaluation.pairing import Treebank
from treeshift.evaluation.scorers import Scorer
from treeshift.evaluation.scores import BRACKET_METRICS, DEPENDENCY_METRICS
from treeshift.evaluation.significance import Shuffling, mcnemar
from treeshift.evaluation.tables import Cell, table, title

_METRICS = DEPENDENCY_METRICS | BRACKET_METRICS
_SHUFFLES = 10_000
_LEVEL = 0.05


@dataclass(frozen=True)
class Difference:
    """One score of both systems, B's lead in points, and the shuffle test's p-value."""

    a: float | None
    b: float | None
    difference: float | None
    p_value: float


@dataclass(frozen=True)
class Disagreement:
    """The words that only one system attaches rightly, and the p-value of McNemar's test."""

    only_a: int
    only_b: int
    p_value: float


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`p_value` is the shuffle test's for `metric`, which is `las` or `f1`."""

    metric: str
    p_value: float
    scores: dict[str, Difference]
    mcnemar: dict[str, Disagreement]
    sentence_count: int
    shuffles: int
    seed: int
    convention: str

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        shuffled: list[list[Cell]] = [["Shuffle test", "A", "B", "B - A", "p"]]
        for name, score in self.scores.items():
            shuffled.append(
                [title(name), score.a, score.b, score.difference, p_text(score.p_value)]
            )
        sizes = f"Sentences: {self.sentence_count:,}. Shuffles: {self.shuffles:,}."
        parts = [f"A against B ({self.convention})\n{sizes}", table(shuffled)]
        if self.mcnemar:
            words: list[list[Cell]] = [["McNemar's test", "Only A right", "Only B right", "p"]]
            for name, test in self.mcnemar.items():
                words.append([title(name), test.only_a, test.only_b, p_text(test.p_value)])
            parts.append(table(words))
        return "\n\n".join([*parts, self._verdict()])

    def _verdict(self) -> str:
        lead, name = self.scores[self.metric].difference, title(self.metric)
        if lead is None:
            return "There is nothing to compare."
        if lead == 0:
            return f"A and B have the same {name}, so the difference is not significant."
        finding = "is significant" if self.p_value < _LEVEL else "is not significant"
        ahead = f"{'B' if lead > 0 else 'A'} is ahead by {abs(lead):.2f} {name}"
        return f"{ahead}. The difference {finding} at the {_LEVEL} level."


def p_text(value: float) -> str:
    return f"{value:.4f}" if value >= 0.00005 else "< 0.0001"


def compare(
    gold: Treebank,
    a: Treebank,
    b: Treebank,
    *,
    seed: int = 0,
    shuffles: int = _SHUFFLES,
    punctuation: bool = True,
    full_labels: bool = False,
    params: str | os.PathLike[str] | None = None,
    head_rules: Rules | None = None,
    labels: str | None = None,
    max_length: int | None = None,
    encoding: str | None = None,
) -> Comparison:
    """Test the difference between systems `a` and `b`, counted as `evaluate` counts.

    Either kind of tree gets the shuffle test, and attachments get McNemar's test too.
    """
    if shuffles < 1:
        raise UsageError(f"the number of shuffles must be at least 1, not {shuffles}")
    if seed < 0:
        raise UsageError(f"the seed must be at least 0, not {seed}")
    convention = Convention(punctuation, full_labels, params, head_rules, labels, max_length)
    scorer = Scorer(gold, [a, b], convention, encoding)
    of_brackets = ["precision", "recall", "f1"] if scorer.has_brackets else []
    of_arcs = [] if scorer.has_brackets and head_rules is None else ["uas", "las"]
    shuffling = Shuffling({name: _METRICS[name] for name in of_brackets + of_arcs})
    words: Counter[tuple[str, bool, bool]] = Counter()  # By whether A and B earn each score.
    for of_a, of_b in scorer:
        if any(t.counts["error_sentences"] or t.counts["skipped_sentences"] for t in (of_a, of_b)):
            continue
        shuffling.add(of_a.counts, of_b.counts)
        for name, (x, y) in product(of_arcs, zip(of_a.merits, of_b.merits, strict=True)):
            words[name, _METRICS[name].hits in x, _METRICS[name].hits in y] += 1
    scores = {}
    for name, p_value in shuffling.p_values(shuffles, seed).items():
        old, new = _METRICS[name].percent(shuffling.a), _METRICS[name].percent(shuffling.b)
        scores[name] = Difference(
            old, new, None if old is None or new is None else new - old, p_value
        )
    only = {name: (words[name, True, False], words[name, False, True]) for name in of_arcs}
    metric = "f1" if of_brackets else "las"
    return Comparison(
        metric=metric,
        p_value=scores[metric].p_value,
        scores=scores,
        mcnemar={name: Disagreement(*pair, mcnemar(*pair)) for name, pair in only.items()},
        sentence_count=shuffling.a["sentences"],
        shuffles=shuffles,
        seed=seed,
        convention=convention.for_brackets() if of_brackets else convention.for_dependencies(),
    )


def p_value_of_runs(metric: str, folds: list[Any], a: list[Any], b: list[Any]) -> float:
    """The shuffle test, where `a` and `b` have each seed's parse of each gold fold in turn.

    All the seeds' parses of a sentence are swapped together, as one piece of evidence.
    """
    shuffling, seeds = Shuffling({metric: _METRICS[metric]}), len(a) // len(folds)
    for fold, gold in enumerate(folds):
        own = slice(fold * seeds, (fold + 1) * seeds)
        for tallies in Scorer(gold, a[own] + b[own], Convention()):
            counts = [tally.counts for tally in tallies]
            shuffling.add(sum(counts[:seeds], Counter()), sum(counts[seeds:], Counter()))
    return shuffling.p_values(_SHUFFLES, 0)[metric]
