"""Each kind of faulty extension gets an error that names the rule, with no hang or crash."""

from dataclasses import dataclass

import numba
import pytest
from reading import EXAMPLES

import treeshift
from treeshift import ExtensionError, UsageError, kit
from treeshift.transitions.arc_hybrid import ArcHybrid, ArcHybridOracle
from treeshift.transitions.arc_standard import (
    LEFT_ARC,
    RIGHT_ARC,
    ROOT,
    SHIFT,
    ArcStandard,
    ArcStandardOracle,
)
from treeshift.transitions.shift_reduce import UNARY, ShiftReduce
from treeshift.transitions.swap import Swap

pytestmark = pytest.mark.usefixtures("forget_extensions")

TREEBANK = EXAMPLES / "owls-train.conllu"


def variant(base=ArcStandard, **attributes):
    return type("Variant", (base,), {"name": "variant", **attributes})


def failure(system, oracle=None):
    with pytest.raises(ExtensionError) as caught:
        kit.check_system(system, oracle)
    return str(caught.value)


def after_each_move(extra):
    def apply(arena, state, kind, label):
        ArcStandard.apply(arena, state, kind, label)
        extra(arena, state)

    return variant(apply=staticmethod(apply))


def spins(arena, state):
    while True:
        pass


def spins_on_one_line(arena, state):
    while True: pass  # noqa: E701  # fmt: skip


def spins_and_swallows_errors(arena, state):
    while True:
        try:  # noqa: SIM105
            arena[state, kit.DEPTH] += 0
        except Exception:
            pass


def recurses(arena, state):
    recurses(arena, state)


def pushes_a_wild_row(arena, state):
    kit.push(arena, state, 10**8)


def changes_a_shared_item(arena, state):
    if arena[state, kit.BUFFER]:
        arena[arena[state, kit.BUFFER], 15] = 1


def writes_past_its_rows(arena, state):
    arena[-1, 0] = 1


def makes_too_many_rows(arena, state):
    for _ in range(20):
        kit.copy_row(arena, kit.NOTHING)


def pushes_an_item_twice(arena, state):
    item = kit.copy_row(arena, kit.NOTHING)
    kit.push(arena, state, item)
    kit.push(arena, state, item)


def pops_too_much(arena, state):
    kit.pop(arena, state)
    kit.pop(arena, state)


def has_a_typo(arena, state):
    kit.psuh(arena, state, 0)


def makes_a_list(arena, state):
    rows = [state]
    rows.append(state)


def uses_an_object(arena, state):
    TREEBANK.exists()


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (spins, "`apply` returns: it loops at"),
        (spins_on_one_line, "`apply` returns: it loops at"),
        (spins_and_swallows_errors, "`apply` returns: it loops at"),
        (numba.njit(spins), "`apply` returns: it loops at"),
        (recurses, "`apply` raises nothing: RecursionError"),
        (pushes_a_wild_row, "`apply` stays within its arrays"),
        (changes_a_shared_item, "it changed a row that earlier states share"),
        (writes_past_its_rows, "a row that is not yet made"),
        (makes_too_many_rows, "a move made too many rows"),
        (pushes_an_item_twice, "only once"),
        (pops_too_much, "pops only what is there"),
        (has_a_typo, "'treeshift.kit' has no attribute 'psuh'"),
    ],
)
def test_a_fault_in_apply(fault, message):
    report = failure(after_each_move(fault))
    assert message in report
    assert "moves:     SHIFT" in report
    assert "`apply`" not in message or "test_faults.py:" in report


@pytest.mark.parametrize(
    ("fault", "message"), [(makes_a_list, "it makes a list"), (uses_an_object, "TREEBANK")]
)
def test_code_that_numba_cannot_compile_gets_a_short_message(fault, message):
    with pytest.raises(ExtensionError, match="numba cannot compile `apply`") as caught:
        treeshift.train(TREEBANK, system=after_each_move(fault))
    report = str(caught.value)
    assert message in report
    assert "test_faults.py:" in report
    assert len(report.splitlines()) == 1


def test_a_bad_index_that_the_check_missed_does_not_crash():
    def on_long_sentences(arena, state):
        if arena[state, kit.DEPTH] > 40:
            pushes_a_wild_row(arena, state)

    words = [treeshift.Word("w", head=50, deprel="dep") for _ in range(49)]
    sentence = treeshift.Sentence([*words, treeshift.Word("w", head=0, deprel="root")])
    with pytest.raises(ExtensionError, match="within its arrays"):
        treeshift.train(
            [sentence],
            system=after_each_move(on_long_sentences),
            features="b0.form\n",
            gold_tags=True,
        )


def with_legal(extra, base=ArcStandard):
    inherited = base.legal

    def legal(arena, state, allowed):
        inherited(arena, state, allowed)
        return extra(arena, state, allowed)

    return variant(base, legal=staticmethod(legal))


def sets(kind, condition):
    def extra(arena, state, allowed):
        allowed[kind] = condition(arena[state, kit.DEPTH], allowed[kind])

    return extra


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda arena, state, allowed: [SHIFT], "`legal` returns nothing"),
        (lambda arena, state, allowed: kit.pop(arena, state) and None, "leaves the arena as it is"),
        (sets(9, lambda depth, was: True), "`legal` stays within its arrays"),
        (sets(SHIFT, lambda depth, was: 2 * was), "with `only` and one of that kind's labels"),
        (sets(ROOT, lambda depth, was: False), "dead end"),
        (sets(ROOT, lambda depth, was: depth > 0), "a tree has one root"),
        (sets(RIGHT_ARC, lambda depth, was: False), "an oracle's moves are legal"),
    ],
)
def test_a_fault_in_legal(fault, message):
    assert message in failure(with_legal(fault))


def test_the_report_shows_the_shortest_sentence_and_its_moves():
    report = failure(with_legal(sets(LEFT_ARC, lambda depth, was: was and depth < 3)))
    assert "sentence:  w1 w2 w3\n" in report
    assert report.endswith("moves:     SHIFT SHIFT SHIFT")


def test_a_system_that_need_not_end():
    endless = with_legal(sets(UNARY, lambda depth, was: depth > 0), ShiftReduce)
    assert "a system ends" in failure(endless)


def test_crossing_arcs_in_a_system_that_says_it_has_none():
    assert "arcs do not cross" in failure(variant(Swap, projective=True))


def test_a_word_left_without_a_head():
    def apply(arena, state, kind, label):
        if kind == RIGHT_ARC:
            kit.pop(arena, state)
        else:
            ArcStandard.apply(arena, state, kind, label)

    assert "each word one labelled arc" in failure(variant(apply=staticmethod(apply)))


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"kinds": ("SHIFT", "ROOT")}, "`kinds` is a tuple of Kind"),
        ({"kinds": (kit.Kind("A"), kit.Kind("A"))}, "a name of its own"),
        ({"apply": lambda self, arena, state, kind, label: None}, "it takes (self, arena,"),
        ({"legal": staticmethod(lambda arena, state: None)}, "static method of (arena, state, al"),
        ({"legal": None}, "`legal` is a static method"),
        ({"item_fields": ["head"]}, "made by `extended()`"),
        ({"features": None}, "`features` is a string"),
    ],
)
def test_a_wrong_declaration(attributes, message):
    assert message in failure(variant(**attributes))


def test_missing_parts():
    class Nameless(ArcStandard):
        pass

    @dataclass
    class WithText(ArcStandard):
        name = "with-text"
        mode: str = "eager"

    methods = {"legal": ArcStandard.legal, "apply": ArcStandard.apply}
    assert "a `name` of its own" in failure(Nameless)
    assert "whole numbers or booleans" in failure(WithText)
    assert "incomplete" in failure(variant(kit.DependencySystem))
    assert "has no oracle" in failure(variant(kit.DependencySystem, **methods))
    assert "`kinds`" in failure(variant(kit.DependencySystem, **methods), ArcStandardOracle)
    assert "incomplete" in failure(ArcStandard, type("Idle", (kit.Oracle,), {}))
    with pytest.raises(ExtensionError, match="taken by a built-in"):
        variant(name="swap")
    with pytest.raises(UsageError, match="must be an Oracle"):
        kit.check_system(ArcStandard, "lazy")


def endless(steps):
    while True:
        yield SHIFT, None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda steps: steps[:-1], "empty the stack and the buffer"),
        (lambda steps: steps[::-1], "an oracle's moves are legal"),
        (lambda steps: [kind for kind, _ in steps], "yields (kind, label) tuples"),
        (lambda steps: [(k, x and x.upper()) for k, x in steps], "rebuilds the gold tree"),
        (endless, "an oracle's moves are legal"),
        (lambda steps: spins(None, None), "`derive` returns"),
        (lambda steps: steps[99], "`derive` stays within"),
    ],
)
def test_a_fault_in_an_oracle(change, message):
    class Faulty(ArcStandardOracle):
        def derive(self, sentence):
            return change(list(super().derive(sentence)))

    assert message in failure(ArcStandard, Faulty)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda cost: 0, "costs nothing just when it builds the gold tree"),
        (lambda cost: cost + 1, "the moves that `derive` gives cost nothing"),
        (lambda cost: -cost, "0 or more"),
        (lambda cost: cost / 2, "whole number"),
    ],
)
def test_a_fault_in_a_dynamic_oracle(change, message):
    class Faulty(ArcHybridOracle):
        @staticmethod
        def cost(arena, before, after, gold):
            return change(ArcHybridOracle.cost(arena, before, after, gold))

    assert message in failure(ArcHybrid, Faulty)


def test_training_stepping_and_tracing_check_first():
    faulty, sentence = after_each_move(spins), next(treeshift.read(TREEBANK))
    for use in (treeshift.State, treeshift.trace, lambda s, x: treeshift.train([s], system=x)):
        with pytest.raises(ExtensionError, match="`apply` returns"):
            use(sentence, faulty)
    with pytest.raises(ExtensionError, match="an oracle's moves are legal"):
        treeshift.train(TREEBANK, system="arc-hybrid", oracle=ArcStandardOracle())
