"""A transition system in one file: Attardi's (2006), whose arcs may skip an item of the stack.

That lets it build most trees with crossing arcs.

    python examples/attardi.py [TRAIN.conllu DEV.conllu]
"""

import sys
from pathlib import Path

import treeshift
from treeshift import kit

SHIFT, ROOT, LEFT, RIGHT, LEFT_2, RIGHT_2 = range(6)


class Attardi(kit.DependencySystem):
    name = "attardi"
    projective = False
    kinds = (
        kit.Kind("SHIFT"),
        *(kit.Kind(name, labelled=True) for name in ("ROOT", "LEFT", "RIGHT", "LEFT2", "RIGHT2")),
    )

    @staticmethod
    def legal(arena, state, allowed):
        allowed[SHIFT] = arena[state, kit.BUFFER] != kit.NOTHING
        allowed[ROOT] = kit.may_be_root(arena, state)
        allowed[LEFT] = allowed[RIGHT] = arena[state, kit.DEPTH] >= 2
        allowed[LEFT_2] = allowed[RIGHT_2] = arena[state, kit.DEPTH] >= 3

    @staticmethod
    def apply(arena, state, kind, label):
        if kind == SHIFT:
            kit.push(arena, state, kit.take(arena, state))
        elif kind == ROOT:
            kit.pop_root(arena, state, label)
        else:
            right = kit.pop(arena, state)
            skipped = kit.pop(arena, state) if kind >= LEFT_2 else kit.NOTHING
            left = kit.pop(arena, state)
            if kind == LEFT or kind == LEFT_2:
                kit.attach(arena, state, right, left, label)
                push_both(arena, state, skipped, right)
            else:
                kit.attach(arena, state, left, right, label)
                push_both(arena, state, left, skipped)


def push_both(arena, state, lower, upper):
    for item in (lower, upper):
        if item != kit.NOTHING:
            kit.push(arena, state, item)


class AttardiOracle(kit.Oracle):
    """Attach a word as soon as it has all its own dependents."""

    system = Attardi

    def derive(self, sentence):
        words = dict(enumerate(sentence.words, 1))
        heads = [word.head for word in sentence.words]
        missing = [heads.count(number) for number in range(len(words) + 1)]
        arcs = [(LEFT, -1, -2), (RIGHT, -2, -1), (LEFT_2, -1, -3), (RIGHT_2, -3, -1)]
        stack = []
        for number in words:
            stack.append(number)
            yield SHIFT, None
            while ready := [
                (kind, dependent)
                for kind, head, dependent in arcs
                if len(stack) >= -min(head, dependent)
                and words[stack[dependent]].head == stack[head]
                and not missing[stack[dependent]]
            ]:
                kind, dependent = ready[0]
                word = words[stack.pop(dependent)]
                missing[word.head] -= 1
                yield kind, word.deprel
        # If other words are left, the tree is beyond this system, and training leaves it out.
        if all(words[number].head == 0 for number in stack):
            for number in reversed(stack):
                yield ROOT, words[number].deprel


if __name__ == "__main__":
    data = Path(__file__).parent / "data"
    train, dev = sys.argv[1:] or (data / "owls-train.conllu", data / "owls-dev.conllu")
    kit.check_system(Attardi)
    parser = treeshift.train(train, system=Attardi, recipe="fast", gold_tags=True)
    gold = list(treeshift.read(dev))
    print(treeshift.trace(gold[0], Attardi))
    print(f"LAS {treeshift.evaluate(gold, parser.parse(gold)).las:.2f}")
