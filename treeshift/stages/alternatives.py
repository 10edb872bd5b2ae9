"""Trees that take more than the best derivation: the n best, given arcs, and confidences."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from treeshift.decoding.decoder import Derivations
from treeshift.tasks.constraints import restore_given
from treeshift.tasks.contract import Steps, TreeTask
from treeshift.transitions.contract import TransitionSystem
from treeshift.trees import Sentence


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

    def add_confidence(
        self, sentences: list[Sentence], trees: list[list[Sentence]], samples: Sequence[Derivations]
    ) -> None:
        """Give each part its share of the noisy parses (Mejer and Crammer 2012).

        An arc that was given gets none, since every parse has it.
        """
        scratch = [sentence.unparsed() for sentence in sentences]
        votes: list[Counter[Hashable]] = [Counter() for _ in sentences]
        for found in samples:
            for index, steps in enumerate(found.split()):
                sample = self._build(scratch[index], steps, sentences[index])
                votes[index].update(set(self.task.parts(sample)))
        for sentence, its_trees, counts in zip(sentences, trees, votes, strict=True):
            for tree in its_trees:
                parts, total = self.task.parts(tree), len(samples) + 1
                shares: list[float | None] = [(counts[part] + 0.5) / total for part in parts]
                if self.keeps_arcs:
                    pairs = zip(sentence.words, shares, strict=True)
                    shares = [share if word.head is None else None for word, share in pairs]
                self.task.note_confidence(tree, shares)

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
