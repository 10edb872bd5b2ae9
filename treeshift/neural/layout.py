"""The weights of a scorer while it learns, and their way to and from a `NeuralScorer`."""

import copy
from collections.abc import Iterator, Sequence
from difflib import get_close_matches

import numpy as np

from treeshift.classifiers.contract import Classifier, Question
from treeshift.classifiers.onehot import Features
from treeshift.learning.trainer import Trainer
from treeshift.native import LongRows
from treeshift.native.dictionary import dictionary, look_up_rows
from treeshift.neural.matrix import quantised
from treeshift.neural.scorer import NO_SLOT, NeuralScorer, slots_of
from treeshift.stored import Arrays


class Layout:
    """For one question. `seen` has the keys of the oracle's decisions, whose values it embeds.

    A decision sums some rows of one table: those of each word for each slot, beginning with the
    `missing` word, then a row of zeros for any value that was never seen, then the `embeddings`.
    """

    def __init__(
        self,
        question: Question,
        seen: LongRows,
        blank: NeuralScorer,
        dropout: float = 0.0,
        inherited: tuple[Classifier, list[int]] | None = None,
        names: Sequence[str] = (),
    ) -> None:
        self.question, self.dropout = question, dropout
        self._blank, self._inherited, self._names = blank, inherited, names
        self.is_slot = slots_of(question) != NO_SLOT
        self._slots = int(self.is_slot.sum())
        pairs = zip(seen.T, self.is_slot, strict=True)
        values = [keys[:0] if is_slot else np.unique(keys) for keys, is_slot in pairs]
        if inherited:
            self._earlier = old = Features.restored(inherited[0].arrays(), len(values))
            values = [np.union1d(new, old.keys[old.columns == at]) for at, new in enumerate(values)]
        self._features = Features.listed(values)
        self._dictionary = dictionary(*self._features)

    def first_weights(self, width: int, random: np.random.Generator) -> Arrays:
        """Draw the weights for vectors of this width, or take those that it inherits."""
        hidden, choices = self._blank.hidden, self.question.choices
        units, spread = self._slots * hidden, (3 * width * max(self._slots, 1)) ** -0.5
        weights = {
            "projection": random.normal(0, spread, (units, width)),
            "missing": np.zeros((1, units)),
            "embeddings": np.zeros((len(self._features.keys), hidden)),
            "hidden_bias": np.zeros(hidden),
            "output": random.uniform(-(hidden**-0.5), hidden**-0.5, (hidden, choices)),
            "output_bias": np.zeros(choices),
        }
        if self._inherited:
            old, places = self._inherited[0].arrays(), self._inherited[1]
            rows = {each: row for row, each in enumerate(zip(*self._features, strict=True))}
            kept = [rows[each] for each in zip(*self._earlier, strict=True)]
            weights["projection"] = old["projection"] * old["scales"][:, None]
            weights["missing"], weights["hidden_bias"] = old["missing"], old["hidden_bias"]
            weights["embeddings"][kept] = old["embeddings"]
            # A new choice begins a little behind the old one whose name is most like its own.
            known = {self._names[place]: choice for choice, place in enumerate(places)}
            alike = (n if n in known else get_close_matches(n, known, 1, 0)[0] for n in self._names)
            like, is_new = [known[name] for name in alike], [n not in known for n in self._names]
            weights["output"] = old["output"][:, like]
            weights["output_bias"] = old["output_bias"][like] - np.array(is_new)
        return {name: each.astype(np.float32) for name, each in weights.items()}

    def rows(self, keys: LongRows, words: int) -> LongRows:
        """Find the rows that each decision sums. A slot's key counts its word from 1."""
        rows = look_up_rows(self._dictionary, keys).astype(np.int64) + (words + 1) * self._slots + 1
        rows[:, self.is_slot] = keys[:, self.is_slot] * self._slots + np.arange(self._slots)
        return rows

    def compiled(self, weights: Arrays) -> NeuralScorer:
        whole, scales = quantised(weights["projection"], 127)
        # Half the bits do as well, and the file packs smaller.
        arrays = {name: w.astype(np.float16).astype(np.float32) for name, w in weights.items()}
        arrays |= {"projection": whole.astype(np.int8), "scales": scales, **self._features.arrays()}
        scorer = copy.deepcopy(self._blank)
        scorer.restore(self.question, arrays)
        return scorer


def layouts_of(trainer: Trainer) -> Iterator[Layout]:
    """Make one for each of a trainer's questions."""
    blank, moves = trainer.spec.classifier, trainer.architecture.moves
    assert isinstance(blank, NeuralScorer)
    names = [moves.describe(kind, label) for _, kind, label, *_ in moves.choices.tolist()]
    questions = zip(trainer.architecture.questions, trainer.inheritance(), strict=True)
    for number, (question, inherited) in enumerate(questions):
        seen = trainer.decisions(number, trainer.gold_sentences).keys
        own = names[moves.bounds[number] : moves.bounds[number + 1]]
        yield Layout(question, seen, blank, trainer.spec.settings.dropout, inherited, own)
