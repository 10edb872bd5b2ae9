"""`compare`: is the difference between two systems significant?"""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from treeshift.errors import UsageError
from treeshift.evaluation.bracket_scores import BRACKET_METRICS
from treeshift.evaluation.convention import Convention
from treeshift.evaluation.dependency_scores import DEPENDENCY_METRICS
from treeshift.evaluation.pairing import Treebank
from treeshift.evaluation.scorers import Rules, scorers
from treeshift.evaluation.significance import Shuffling, mcnemar
from treeshift.evaluation.tables import Cell, table, title
from treeshift.evaluation.tallies import Metric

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
    shuffles: int = 10_000,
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
    convention = Convention(punctuation, full_labels, labels, max_length)
    first, second = scorers(gold, [a, b], convention, params, head_rules, encoding)
    if first.has_brackets != second.has_brackets:
        raise UsageError("one system has brackets and the other dependencies")
    rules = convention.for_brackets() if first.has_brackets else convention.for_dependencies()
    metrics: dict[str, Metric] = {}
    verdicts: dict[str, Counter[tuple[bool, bool]]] = {}  # Words, by whether A and B are right.
    if first.has_brackets:
        metrics |= {name: BRACKET_METRICS[name] for name in ("precision", "recall", "f1")}
    if first.has_arcs:
        verdicts = {"uas": Counter(), "las": Counter()}
        metrics |= {name: DEPENDENCY_METRICS[name] for name in verdicts}
    shuffling, sentences = Shuffling(metrics), 0
    for pair in zip(first.tallies, second.tallies, strict=True):
        counts = [sum((each.counts for each in side if each), Counter[str]()) for side in pair]
        if any(side["error_sentences"] or side["skipped_sentences"] for side in counts):
            continue
        sentences += 1
        shuffling.add(*counts)
        if (of_a := pair[0].arcs) and (of_b := pair[1].arcs):
            verdicts["uas"].update(zip(of_a.heads_right, of_b.heads_right, strict=True))
            verdicts["las"].update(zip(of_a.arcs_right, of_b.arcs_right, strict=True))
    scores = {}
    for name, p_value in shuffling.p_values(shuffles, seed).items():
        x, y = metrics[name].percent(shuffling.a), metrics[name].percent(shuffling.b)
        scores[name] = Difference(x, y, None if x is None or y is None else y - x, p_value)
    tests = {}
    for name, words in verdicts.items():
        only_a, only_b = words[True, False], words[False, True]
        tests[name] = Disagreement(only_a, only_b, mcnemar(only_a, only_b))
    metric = "f1" if first.has_brackets else "las"
    return Comparison(
        metric=metric,
        p_value=scores[metric].p_value,
        scores=scores,
        mcnemar=tests,
        sentence_count=sentences,
        shuffles=shuffles,
        seed=seed,
        convention=first.parameters.convention if first.parameters else rules,
    )


def p_value_of_runs(folds: Iterable[Sequence[Any]]) -> float:
    """The shuffle test, where each fold is its gold sentences, A's parses of them, and B's.

    A system may have a parse for each seed. A sentence's are swapped together, as one piece of
    evidence.
    """
    shuffling = Shuffling({})
    for gold, a, b in folds:
        made = scorers(gold, [*a, *b], Convention(), None, None, None)
        metric = BRACKET_METRICS["f1"] if made[0].has_brackets else DEPENDENCY_METRICS["las"]
        shuffling.metrics = {"main": metric}
        for tallies in zip(*(each.tallies for each in made), strict=True):
            counts = [tally.counts for each in tallies for tally in each if tally]
            shuffling.add(sum(counts[: len(a)], Counter()), sum(counts[len(a) :], Counter()))
    return shuffling.p_values(10_000, 0)["main"]
