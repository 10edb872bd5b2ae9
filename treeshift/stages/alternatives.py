"""Trees that take more than the best derivation: the n best, given arcs, and confidences."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from treeshift.decoding.decoder import Derivations
from treeshift.tasks.constraints import restore_given
from treeshift.tasks.contract import Steps, TreeTask
from treeshift.transitions.contract import TransitionSystem
from treeshift.trees import Sentence

SAMPLES = 24
Votes = Counter[Hashable]
Line = tuple[float, float]
"""The slope and intercept that turn the log-odds of a part's votes into those of being right."""


def log_odds(votes: int) -> float:
    return math.log((votes + 0.5) / (SAMPLES - votes + 0.5))


@dataclass(frozen=True)
class TreeBuilder:
    """Builds derivations into copies of sentences. With `keeps_arcs`, their own arcs stay."""

    task: TreeTask
    system: TransitionSystem
    labels: Sequence[str]
    keeps_arcs: bool

    def best_trees(
        self, sentence: Sentence, derivations: Sequence[tuple[Steps, float]], most: int
    ) -> list[Sentence]:
        """Build the distinct trees among some scored derivations, best first."""
        trees: dict[Hashable, Sentence] = {}
        for steps, score in derivations:
            if steps and len(trees) < most:
                tree = self._build(sentence.copy(), steps, sentence)
                tree.score = score
                trees.setdefault(tuple(self.task.parts(tree)), tree)
        return list(trees.values())

    def votes(self, sentences: list[Sentence], samples: Sequence[Derivations]) -> list[Votes]:
        """Count the noisy parses that have each arc or phrase (Mejer and Crammer 2012)."""
        scratch = [sentence.unparsed() for sentence in sentences]
        votes: list[Votes] = [Counter() for _ in sentences]
        for found in samples:
            for index, steps in enumerate(found.split()):
                sample = self._build(scratch[index], steps, sentences[index])
                votes[index].update(set(self.task.parts(sample)))
        return votes

    def add_confidence(self, tree: Sentence, given: Sentence, votes: Votes, line: Line) -> None:
        """An arc that was given gets none, since every parse has it."""
        logits = (line[0] * log_odds(votes[part]) + line[1] for part in self.task.parts(tree))
        chances: list[float | None] = [(1 + math.tanh(logit / 2)) / 2 for logit in logits]
        if self.keeps_arcs:
            pairs = zip(given.words, chances, strict=True)
            chances = [chance if word.head is None else None for word, chance in pairs]
        self.task.note_confidence(tree, chances)

    def _build(self, tree: Sentence, steps: Steps, given: Sentence) -> Sentence:
        self.task.build(tree, steps, self.labels)
        if self.keeps_arcs:
            restore_given(tree, given, self.system)
        return tree


def name_apart(trees: Sequence[Sentence]) -> None:
    """Make each tree's `sent_id` unique, and let only the first begin a document or paragraph."""
    for rank, tree in enumerate(trees, 1):
        lines = []
        for at, line in tree.other_lines:
            if line.startswith("# sent_id") and (rank > 1 or "-best" in line):
                lines.append((at, f"{line.rstrip()}-best{rank}"))
            elif rank == 1 or not line.startswith(("# newdoc", "# newpar")):
                lines.append((at, line))
        tree.other_lines = lines
