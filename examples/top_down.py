"""Top-down constituency parsing (Dyer and others 2016): a phrase is opened before its children.

python examples/top_down.py [TRAIN.mrg DEV.mrg]
"""

import sys
from pathlib import Path

import treeshift
from treeshift import kit

OPEN, SHIFT, REDUCE = range(3)
ITEM = kit.ConstituencySystem.item_fields.extended()
OUTER = ITEM.item("outer")  # The open phrase round this one.
LABEL, UNFINISHED, FIRST, LAST, LEFT, RIGHT = (
    ITEM[name].column for name in ("label", "unfinished", "first", "last", "left", "right")
)
STATE = kit.ConstituencySystem.state_fields.extended()
INNERMOST, OPENED = STATE.item("open"), STATE.number("opened")
PHRASES_A_WORD = 8  # Nothing else would stop a parser from opening phrases for ever.


class TopDown(kit.ConstituencySystem):
    name = "top-down"
    item_fields, state_fields = ITEM, STATE
    features = """
        include in-order-rich
        state.open.label + state.open.outer.label + b0.tag + b1.tag
        state.open.label + s0.label + b0.tag + b1.tag + b2.tag
        state.open.label + b0.tag + b1.tag + b2.tag + b3.tag
        state.open.label + b2.lower
        state.open.label + b3.lower
    """
    kinds = (
        kit.Kind("OPEN", labelled=True, progress=0),
        kit.Kind("SHIFT"),
        kit.Kind("REDUCE", progress=0),
    )

    @staticmethod
    def legal(arena, state, allowed):
        phrase, has_words = arena[state, INNERMOST], arena[state, kit.BUFFER] != kit.NOTHING
        has_child, is_inner = arena[state, kit.STACK] != phrase, arena[phrase, OUTER] != kit.NOTHING
        most = PHRASES_A_WORD * kit.sentence_length(arena)
        allowed[OPEN] = has_words and arena[state, OPENED] < most
        allowed[SHIFT] = has_words and phrase != kit.NOTHING
        allowed[REDUCE] = has_child and (is_inner or not has_words)

    @staticmethod
    def apply(arena, state, kind, label):
        if kind == OPEN:
            phrase = kit.copy_row(arena, kit.NOTHING)
            arena[phrase, LABEL], arena[phrase, UNFINISHED] = label, True
            start = arena[arena[state, kit.BUFFER], kit.WORD]
            arena[phrase, FIRST] = arena[phrase, kit.WORD] = start
            arena[phrase, OUTER], arena[state, INNERMOST] = arena[state, INNERMOST], phrase
            arena[state, OPENED] += 1
            kit.push(arena, state, phrase)
        elif kind == SHIFT:
            kit.shift_leaf(arena, state)
        else:
            first = last = kit.pop(arena, state)
            while arena[state, kit.STACK] != arena[state, INNERMOST]:
                first = kit.pop(arena, state)
            phrase = kit.pop(arena, state)
            arena[phrase, LEFT], arena[phrase, RIGHT] = first, last
            arena[phrase, LAST], arena[phrase, UNFINISHED] = arena[last, LAST], False
            kit.record_phrase(arena, state, phrase, 0)
            arena[state, INNERMOST] = arena[phrase, OUTER]
            if arena[phrase, OUTER] != kit.NOTHING:  # Closing the outermost one ends the parse.
                kit.push(arena, state, phrase)


class TopDownOracle(kit.Oracle):
    system = TopDown

    def derive(self, sentence):
        return self.moves(sentence.tree)

    def moves(self, node):
        if node.is_leaf:
            return [(SHIFT, None)]
        inner = [move for child in node.children for move in self.moves(child)]
        return [(OPEN, node.label), *inner, (REDUCE, None)]


if __name__ == "__main__":
    data = Path(__file__).parent / "data"
    train, dev = sys.argv[1:] or (data / "owls-train.mrg", data / "owls-dev.mrg")
    kit.check_system(TopDown)
    parser = treeshift.train(train, system=TopDown, gold_tags=True)
    gold = list(treeshift.read(dev))
    print(f"F1 {treeshift.evaluate(gold, parser.parse(gold)).f1:.2f}")
