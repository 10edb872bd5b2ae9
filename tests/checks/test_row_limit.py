"""A move may copy each word once. The checks catch one that copies more, before the decoder."""

import pytest
from reading import EXAMPLES, read_skipping

import treeshift
from treeshift import ExtensionError, kit
from treeshift.transitions.arc_standard import ArcStandard, ArcStandardOracle

pytestmark = pytest.mark.usefixtures("forget_extensions")

SHIFT, OPEN, CLOSE, FINISH = range(4)
LABEL, UNFINISHED, FIRST, LAST, UNARIES = (
    kit.ConstituencySystem.item_fields[name].column
    for name in ("label", "unfinished", "first", "last", "unaries")
)


def whole_phrases():
    """OPEN marks a phrase's first child, and CLOSE pops all the children at once."""

    class WholePhrases(kit.ConstituencySystem):
        name = "whole-phrases"
        kinds = (
            kit.Kind("SHIFT"),
            kit.Kind("OPEN", progress=0),
            kit.Kind("CLOSE", labelled=True, progress=0),
            kit.Kind("FINISH"),
        )

        @staticmethod
        def legal(arena, state, allowed):
            top = item = arena[state, kit.STACK]
            while item != kit.NOTHING and not arena[item, UNFINISHED]:
                item = arena[item, kit.NEXT]
            allowed[SHIFT] = arena[state, kit.BUFFER] != kit.NOTHING
            allowed[OPEN] = top != kit.NOTHING and top != item and arena[top, UNARIES] < 3
            allowed[CLOSE] = item != kit.NOTHING
            allowed[FINISH] = not allowed[SHIFT] and not allowed[CLOSE]

        @staticmethod
        def apply(arena, state, kind, label):
            if kind == SHIFT:
                kit.shift_leaf(arena, state)
                return
            item = last = kit.pop(arena, state)
            if kind == OPEN:
                arena[item, UNFINISHED] = True
                kit.push(arena, state, item)
            elif kind == CLOSE:
                while not arena[item, UNFINISHED]:
                    item = kit.pop(arena, state)
                arena[item, UNARIES] = arena[item, UNARIES] + 1 if item == last else 0
                arena[item, LABEL], arena[item, LAST] = label, arena[last, LAST]
                arena[item, UNFINISHED] = False
                kit.record_phrase(arena, state, item, 0)
                kit.push(arena, state, item)

    class InOrder(kit.Oracle):
        system = WholePhrases

        def derive(self, sentence):
            return [*self.moves(sentence.tree), (FINISH, None)]

        def moves(self, node):
            if node.is_leaf:
                return [(SHIFT, None)]
            first, *rest = map(self.moves, node.children)
            others = [move for moves in rest for move in moves]
            return [*first, (OPEN, None), *others, (CLOSE, node.label)]

    return WholePhrases, InOrder()


def copying(field):
    """Arc-standard, with three copies for each dependent that the top item has on one side."""
    column = ArcStandard.item_fields[field].column

    class Copying(ArcStandard):
        name = "copying"

        @staticmethod
        def apply(arena, state, kind, label):
            for _ in range(3 * arena[arena[state, kit.STACK], column]):
                kit.copy_row(arena, kit.NOTHING)
            ArcStandard.apply(arena, state, kind, label)

    return Copying, ArcStandardOracle()


def test_a_move_may_pop_a_phrase_of_any_width():
    system, oracle = whole_phrases()
    kit.check_system(system, oracle)
    flat = read_skipping(f"(S {'(NN owl) ' * 200})", "brackets")[0]
    parser = treeshift.train(flat * 5, system=system, oracle=oracle, gold_tags=True)
    assert treeshift.evaluate(flat, parser.parse(flat, beam=4)).f1 == 100


@pytest.mark.parametrize("field", ["left_valency", "right_valency"])
def test_a_move_that_copies_a_family_thrice(field):
    system, oracle = copying(field)
    treebank = EXAMPLES / "owls-dev.conllu"
    message = r"(?s)too many rows; it may copy 15, and one more.*sentence:  w1 w2"
    for seed in range(3):
        with pytest.raises(ExtensionError, match=message):
            kit.check_system(system, oracle, seed=seed)
    with pytest.raises(ExtensionError, match=message):
        treeshift.train(treebank, system=system, oracle=oracle, gold_tags=True, epochs=1)
