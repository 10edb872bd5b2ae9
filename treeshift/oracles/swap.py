"""The lazy oracle of Nivre, Kuhlmann and Hall (2009): swap as late as possible."""

from collections.abc import Iterator

from treeshift.oracles.arc_standard import derive_bottom_up, shift
from treeshift.oracles.contract import Oracle
from treeshift.transitions.moves import Step
from treeshift.transitions.swap import SWAP, Swap
from treeshift.trees import Sentence
from treeshift.trees.dependencies import heads_of
from treeshift.trees.projectivity import maximal_projective_components, projective_order


class LazySwapOracle(Oracle):
    system = Swap

    def derive(self, sentence: Sentence) -> Iterator[Step]:
        heads = heads_of(sentence)
        place = [0, *projective_order(heads)]
        component = [0, *maximal_projective_components(heads)]

        def swap_or_shift(stack: list[int], buffer: list[int]) -> Step:
            out_of_order = len(stack) > 1 and place[stack[-2]] > place[stack[-1]]
            if out_of_order and not (buffer and component[stack[-1]] == component[buffer[-1]]):
                buffer.append(stack.pop(-2))
                return SWAP, None
            return shift(stack, buffer)

        return derive_bottom_up(sentence, swap_or_shift, is_hybrid=False)
