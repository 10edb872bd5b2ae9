"""Memory-based learning: IB1, as TiMBL defines it (Daelemans and others 2004)."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from treeshift.classifiers import instances
from treeshift.classifiers.contract import UNSEEN, CompiledClassifier, Question
from treeshift.classifiers.nearest import SAME, Found, search, search_from_python
from treeshift.classifiers.onehot import Features, number_features
from treeshift.errors import UsageError, unknown
from treeshift.native import Bytes, Doubles, Floats, Ints, LongRows, Longs, inline_kernel, kernel
from treeshift.native.instructions import borrow, give_back
from treeshift.native.packing import pack, section, unpack
from treeshift.options import option
from treeshift.stored import Arrays, require, require_indices, stored_array

SETTINGS, PRECEDENCE = range(instances.SECTIONS, instances.SECTIONS + 2)
K, BY_DISTANCE, LEGAL_ONLY = range(3)

EPSILON = float(np.finfo(np.float64).eps)
"""Added to a distance before it is inverted."""

EDGE = 1e-4
"""Added to the winner's score, so that a tie stays broken."""


class Neighbour(NamedTuple):
    """A stored instance. `answers` maps each answer that it had to how often."""

    keys: tuple[int, ...]
    answers: dict[int, int]
    distance: float
    decisions: tuple[int, ...]
    """Its rows in the training data."""


@inline_kernel
def _vote(table: Bytes, keys: Longs, k: int, allowed: Floats, votes: Doubles) -> Any:
    """Count the votes from the k nearest distances. Gives the winner, and whether it only tied."""
    by_distance = section(table, SETTINGS, np.int64)[BY_DISTANCE]
    answers = section(table, instances.ANSWERS, np.int32)
    rows = section(table, instances.LEAVES, np.int64)
    space = borrow(2 * len(rows) + k + len(votes))
    found, counts = space[: len(rows)], space[len(rows) :][: len(votes)]
    reals = space[len(rows) + len(votes) :].view(np.float64)
    nearest, distances = reals[:k], reals[k:]
    count = search(table, keys, len(votes), Found(nearest, found, distances, allowed))
    for choice in range(len(votes)):
        votes[choice], counts[choice] = 0.0, 0
    for distance in nearest:
        for index in range(count):
            if abs(distances[index] - distance) <= SAME:
                for row in range(rows[found[index]], rows[found[index] + 1]):
                    counts[answers[row]] += len(allowed) == 0 or allowed[answers[row]] == 0
        for choice in range(len(votes)):
            votes[choice] += counts[choice] * (1 / (distance + EPSILON) if by_distance else 1.0)
            counts[choice] = 0
    give_back(space)
    winner, tied = -1, False
    for choice in section(table, PRECEDENCE, np.int64):
        if winner < 0 or votes[choice] > votes[winner]:
            winner, tied = choice, False
        elif votes[choice] == votes[winner]:
            tied = True
    return winner, tied


@dataclass
class Memory(CompiledClassifier):
    name = "memory"
    template_options = ("heaviest",)
    combines_features = True

    k: int = option(5, least=1, most=1000)
    """How many of the nearest distances vote, each with all the instances that lie at it."""
    metric: str = option("mvdm", choices=("mvdm", "overlap"))
    threshold: int = option(3, least=1, most=10**9)
    """MVDM falls back on overlap where either key was seen less often."""
    weighting: str = option("none", choices=("none", "information-gain", "gain-ratio"))
    votes: str = option("inverse-distance", choices=("inverse-distance", "majority"))
    heaviest: str = option("")
    """A template that weighs more than all the others together."""
    legal_only: bool = False
    """Whether instances of moves that are not legal now are passed over."""

    @staticmethod
    @kernel
    def score(table: Bytes, keys: Longs, scores: Floats) -> None:
        k = section(table, SETTINGS, np.int64)[K]
        allowed = scores if section(table, SETTINGS, np.int64)[LEGAL_ONLY] else scores[:0]
        prior = section(table, instances.PRIOR, np.float64)
        space = borrow(2 * len(scores))
        votes, wider = space[: len(scores)].view(np.float64), space[len(scores) :].view(np.float64)
        winner, tied = _vote(table, keys, k, allowed, votes)
        if tied:
            runoff, tied = _vote(table, keys, k + 1, allowed, wider)
            if not tied:
                winner, votes = runoff, wider
        total, least = 0.0, np.inf
        for vote in votes:
            total += vote
            least = min(least, vote) if vote > 0 else least
        for choice in range(len(scores)):
            # Choices with no vote come after all the others, the commonest first.
            vote = votes[choice] if votes[choice] > 0 else least * prior[choice]
            seen = prior[choice] > 0 and total > 0
            scores[choice] = math.log(vote / total) + EDGE * (choice == winner) if seen else UNSEEN
        give_back(space)

    def fit(self, question: Question, keys: LongRows, answers: Ints, seed: int) -> None:
        self.question = question
        self._features, numbers = number_features(keys)
        profiles = instances.Profiles.counted(numbers, answers, question.choices)
        gains, spreads = _information(self._features, profiles, answers, keys.shape[1])
        ratios = gains / np.maximum(spreads, SAME)
        weightings = {"information-gain": gains, "gain-ratio": ratios}
        self._weights = weightings.get(self.weighting, np.ones(len(gains)))
        if self.heaviest:
            if self.heaviest not in question.templates:
                raise UsageError(unknown("heaviest template", self.heaviest, question.templates))
            self._weights[question.templates.index(self.heaviest)] = self._weights.sum() + 1
        # The best template to test first adds much distance and makes few branches.
        self._order = np.argsort(-self._weights * ratios, kind="stable")
        self._decisions = np.lexsort(numbers.T[self._order[::-1]]).astype(np.int32)
        self._numbers, self._answers = numbers[self._decisions], answers[self._decisions]

    def neighbours(
        self, keys: Sequence[int] | Longs, is_legal: Sequence[bool] = ()
    ) -> list[Neighbour]:
        """The stored instances at the k nearest distances from one row of keys, nearest first."""
        if len(keys) != len(self._order):
            raise UsageError(f"a decision has {len(self._order)} keys, not {len(keys)}")
        rows = unpack(self._table, instances.LEAVES, np.int64)
        nearest, distances = np.empty(self.k), np.empty(len(rows))
        found, row = np.empty(len(rows), np.int64), np.array(keys, np.int64)
        allowed = np.where(is_legal if self.legal_only else [], 0, -np.inf).astype(np.float32)
        listed = Found(nearest, found, distances, allowed)
        count = search_from_python(self._table, row, self.question.choices, listed)
        neighbours = []
        for index in np.argsort(distances[:count], kind="stable"):
            if (distance := float(distances[index])) <= nearest[-1] + SAME:
                alike = slice(rows[found[index]], rows[found[index] + 1])
                stored = tuple(self._features.keys[self._numbers[alike.start]].tolist())
                answers = dict(Counter(self._answers[alike].tolist()))
                decisions = tuple(self._decisions[alike].tolist())
                neighbours.append(Neighbour(stored, answers, distance, decisions))
        return neighbours

    def table(self) -> Bytes:
        choices = self.question.choices
        profiles = instances.Profiles.counted(self._numbers, self._answers, choices)
        threshold = self.threshold if self.metric == "mvdm" else math.inf
        counts = np.bincount(self._answers, minlength=choices)
        debuts = np.full(choices, len(self._answers), np.int32)
        np.minimum.at(debuts, self._answers, self._decisions)
        prior = counts / max(len(self._answers), 1)
        sections = instances.sections(
            self._features, self._numbers, self._order, self._weights, profiles, threshold, prior
        )
        settings = np.array([self.k, self.votes == "inverse-distance", self.legal_only], np.int64)
        # A tie that lasts goes to the commonest choice, then to the earliest.
        precedence = np.lexsort(np.stack([debuts, -counts]))
        return pack([*sections, self._answers, settings, precedence])

    def arrays(self) -> Arrays:
        return {
            **self._features.arrays(),
            "instances": np.ascontiguousarray(self._numbers.T),  # Columns compress better.
            "answers": self._answers,
            "decisions": self._decisions,
            "order": self._order,
            "weights": self._weights,
        }

    def restore(self, question: Question, arrays: Arrays) -> None:
        templates = len(question.templates)
        self.question = question
        self._features = Features.restored(arrays, templates)
        self._answers = stored_array(arrays, "answers", np.int32, None)
        self._decisions = stored_array(arrays, "decisions", np.int32, len(self._answers))
        self._numbers = stored_array(arrays, "instances", np.int32, templates, len(self._answers)).T
        self._order = stored_array(arrays, "order", np.int64, templates)
        self._weights = stored_array(arrays, "weights", np.float64, templates)
        require_indices(self._answers, question.choices, "answers")
        require_indices(self._decisions, len(self._answers), "decisions")
        require_indices(self._numbers, len(self._features.keys), "instances")
        # A template tells less than 64 bits, but the heaviest weighs as much as all of them.
        require_indices(self._weights, 64 * templates, "weights")
        columns = np.arange(templates)
        require((np.sort(self._order) == columns).all(), "'order' is not an order")
        require((self._features.columns[self._numbers] == columns).all(), "'instances' is mixed up")
        require(instances.are_sorted(self._numbers, self._order), "'instances' is out of order")


def _information(
    features: Features, profiles: instances.Profiles, answers: Ints, templates: int
) -> tuple[Doubles, Doubles]:
    """In bits, what each template tells of the answer, and the entropy of its own keys."""

    def surprises(counts: Any) -> Doubles:
        shares = counts / len(answers)
        return -shares * np.log2(shares)

    joint = np.bincount(features.columns[profiles.features], surprises(profiles.counts), templates)
    own = np.bincount(features.columns, surprises(profiles.totals(len(features.keys))), templates)
    gains = surprises(np.unique(answers, return_counts=True)[1]).sum() + own - joint
    return np.where(gains > SAME, gains, 0.0), own.astype(np.float64)
