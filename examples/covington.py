"""Covington's (2001) non-projective system, in the list-based form of Nivre (2008).

Each new word meets the words before it, from right to left, and may be linked with any of them.

    python examples/covington.py [TRAIN.conllu DEV.conllu]
"""

import sys
from pathlib import Path

import treeshift
from treeshift import kit

SHIFT, NO_ARC, LEFT_ARC, RIGHT_ARC = range(4)
STATE = kit.DependencySystem.state_fields.extended()
PASSED = STATE.item("passed")  # The second list: the words that the new one has met.
FURTHEST = 60  # A word looks no further back, so that time stays linear.


class Covington(kit.DependencySystem):
    name = "covington"
    projective = False
    leaves_roots = True
    state_fields = STATE
    features = """
        include dependencies-rich
        state.passed.tag + s0.tag + b0.tag
        state.passed.label + s0.tag + b0.tag
        s0.label + b0.label + s0.tag + b0.tag
        state.last_kind + state.last_label + b0.label + b0.tag
        s0.head.tag + s0.tag + b0.tag
        distance(s0.head, b0) + b0.label + s0.tag
    """
    kinds = (
        kit.Kind("SHIFT"),
        kit.Kind("NO-ARC", progress=0),
        kit.Kind("LEFT-ARC", labelled=True, progress=0),
        kit.Kind("RIGHT-ARC", labelled=True, progress=0),
    )

    @staticmethod
    def legal(arena, state, allowed):
        left, right = arena[state, kit.STACK], arena[state, kit.BUFFER]
        allowed[SHIFT] = True
        if left != kit.NOTHING and arena[right, kit.WORD] - arena[left, kit.WORD] <= FURTHEST:
            allowed[NO_ARC] = True
            allowed[LEFT_ARC] = kit.may_attach(arena, state, right, left)
            allowed[RIGHT_ARC] = kit.may_attach(arena, state, left, right)

    @staticmethod
    def apply(arena, state, kind, label):
        right = kit.take(arena, state)
        if kind == SHIFT and arena[state, kit.BUFFER] == kit.NOTHING:  # The parse ends.
            arena[state, kit.STACK] = arena[state, kit.DEPTH] = 0
        elif kind == SHIFT:
            while arena[state, PASSED] != kit.NOTHING:
                passed = arena[state, PASSED]
                arena[state, PASSED] = arena[passed, kit.NEXT]
                kit.push(arena, state, kit.copy_row(arena, passed))
            kit.push(arena, state, right)
        else:
            left = kit.pop(arena, state)
            if kind == LEFT_ARC:
                kit.attach(arena, state, right, left, label)
            elif kind == RIGHT_ARC:
                kit.attach(arena, state, left, right, label)
            arena[left, kit.NEXT], arena[state, PASSED] = arena[state, PASSED], left
            kit.put_back(arena, state, right)


class CovingtonOracle(kit.Oracle):
    """Look back only as far as the word's leftmost arc."""

    system = Covington

    def derive(self, sentence):
        words = dict(enumerate(sentence.words, 1))
        for right, word in words.items():
            arcs = {n: (LEFT_ARC, words[n].deprel) for n in words if words[n].head == right}
            arcs[word.head or right] = RIGHT_ARC, word.deprel
            for left in reversed(range(min(arcs), right)):
                yield arcs.get(left, (NO_ARC, None))
            yield SHIFT, None


if __name__ == "__main__":
    data = Path(__file__).parent / "data"
    train, dev = sys.argv[1:] or (data / "owls-train.conllu", data / "owls-dev.conllu")
    kit.check_system(Covington)
    parser = treeshift.train(train, system=Covington, gold_tags=True)
    gold = list(treeshift.read(dev))
    print(f"LAS {treeshift.evaluate(gold, parser.parse(gold)).las:.2f}")
