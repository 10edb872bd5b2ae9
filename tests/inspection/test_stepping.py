"""Stepping by hand, and traces."""

import re

import pytest
from reading import EXAMPLES
from rich.cells import cell_len

import treeshift
from treeshift import InputError, State, UsageError
from treeshift.classifiers.perceptron import Perceptron

ARCS, BRACKETS = EXAMPLES / "owls-dev.conllu", EXAMPLES / "owls-dev.mrg"


@pytest.fixture
def foxes():
    """Foxes hunt in winter ."""
    return next(treeshift.read(ARCS))


@pytest.fixture(autouse=True)
def wide_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")


def after(state, moves):
    for move in moves.split():
        state = state.apply(move)
    return state


def finished(state, choose):
    while not state.is_final:
        state = state.apply(choose(state))
    return state.result()


@pytest.mark.parametrize("system", ["arc-eager", "arc-standard", "arc-hybrid", "swap"])
def test_following_the_oracle_gives_the_gold_arcs(system):
    for gold in treeshift.read(ARCS):
        assert finished(State(gold, system), State.oracle) == gold


@pytest.mark.parametrize("system", ["shift-reduce", "in-order"])
def test_following_the_oracle_gives_the_gold_phrases(system):
    gold = list(treeshift.read(BRACKETS))
    results = [finished(State(each, system), State.oracle) for each in gold]
    assert treeshift.evaluate(gold, results).f1 == 100


def test_a_move_leaves_its_state_as_it_was(foxes):
    state = State(foxes).apply("SHIFT")
    shifted, attached = state.apply("SHIFT"), state.apply("LEFT-ARC-any:label")
    assert (state.stack, shifted.stack, attached.stack) == (["Foxes"], ["Foxes", "hunt"], [])
    assert repr(state) == "[Foxes] [hunt in winter .]"
    assert attached.features()["b0.left.word"] == "Foxes"


def test_phrases_show_their_label_and_head():
    state = after(State(["a", "big", "owl"], "shift-reduce"), "SHIFT SHIFT SHIFT REDUCE-RIGHT-NP*")
    assert state.stack == ["a", "NP*(owl)"]
    assert state.legal() == ["REDUCE-RIGHT-NP"]
    with pytest.raises(UsageError, match="illegal"):
        state.apply("REDUCE-RIGHT-VP")


def test_a_dynamic_oracle_advises_after_a_mistake(foxes):
    state = after(State(foxes), "SHIFT SHIFT")
    assert state.costs()["SHIFT"] == 0
    # Foxes is stuck under its head, which therefore cannot be the root.
    result = finished(state, State.oracle)
    assert result.words[2] == foxes.words[2]
    with pytest.raises(UsageError, match="static"):
        after(State(foxes, "swap"), "SHIFT SHIFT SHIFT").oracle()


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda state: state.apply("REDUCE"), r"REDUCE is illegal in .* Legal: SHIFT"),
        (lambda state: state.apply("SHFIT"), "did you mean 'SHIFT'"),
        (State.result, "no result until"),
        (State.scores, "need a model"),
        (State.oracle, "gold tree"),
    ],
)
def test_misuse_is_explained(use, message):
    with pytest.raises(UsageError, match=message):
        use(State(["Owls", "hunt"]))


def test_features_are_shown_in_words():
    templates = "b0.shape\nb1.shape + b1.suffix2\nb2.form\ndistance(b0, b1)"
    values = State(["McOwl", "3.14"], features=templates).features()
    assert list(values.values()) == ["XxXx", "9.9 + 14", "-", "1"]


def test_sets_of_labels_are_shown_by_name():
    templates = "s0.left_labels + s0.right_labels\nb0.left_labels\ns0.left_valency"
    state = State(["the", "old", "owl", "here", "slept"], features=templates)
    state = after(state, "SHIFT SHIFT LEFT-ARC-amod LEFT-ARC-det")
    assert list(state.features().values()) == ["{} + {}", "{amod, det}", "0"]
    state = state.apply("SHIFT")
    for number in range(40):  # Some of these labels share a bit with another.
        attached = after(state, f"RIGHT-ARC-x{number} REDUCE")
        assert list(attached.features().values()) == [f"{{amod, det}} + {{x{number}}}", "{}", "2"]


@pytest.mark.parametrize("width", [45, 60, 80])
def test_a_trace_fits_the_terminal(trained, task, monkeypatch, width):
    forms = ["Extraordinarily", "猫头鹰猫头鹰猫头鹰", "hunt", "uncharacteristically", "w" * 90] * 2
    tables = []
    for columns in (1000, width):
        monkeypatch.setenv("COLUMNS", str(columns))
        tables.append(treeshift.trace(forms, trained(task)))
    wide, narrow = tables
    assert max(map(cell_len, narrow.split("\n"))) <= width < max(map(cell_len, wide.split("\n")))
    assert re.search(r"\n  2 .*rily \| 猫头鹰", narrow)
    # Only the stack and the buffer lose any text.
    kept = [re.sub(r"(?m)^ *\w+ .* \| .*  (?=\S+$)|[\s#]", "", table) for table in tables]
    assert kept[0] == kept[1]


@pytest.mark.parametrize("two_stage", [True, False])
def test_the_best_scores_make_the_greedy_parse(task, two_stage):
    path = ARCS if task == "dependencies" else BRACKETS
    gold = list(treeshift.read(path))
    parser = treeshift.train(gold[:6], beam=1, epochs=2, two_stage=two_stage, gold_tags=True)
    for sentence, parsed in zip(gold, parser.parse(gold), strict=True):
        assert finished(State(sentence, parser), lambda s: next(iter(s.scores()))) == parsed


def test_evidence_adds_up_to_a_linear_models_lead(foxes):
    roomy = Perceptron(room=100)  # So that few hashes collide.
    state = State(foxes, treeshift.train(ARCS, classifier=roomy, gold_tags=True)).apply("SHIFT")
    scores, evidence = state.scores(), state.evidence("LEFT-ARC-nsubj", "SHIFT")
    lead = scores["LEFT-ARC-nsubj"] - scores["SHIFT"]
    assert sum(evidence.values()) == pytest.approx(lead, rel=0.05)
    assert set(evidence) == set(map(" = ".join, state.features().items()))
    assert set(scores) == set(state.legal())


def test_an_oracles_trace():
    words = [
        treeshift.Word("猫", head=2, deprel="nsubj"),
        treeshift.Word("z\x1b", head=0, deprel="root"),
    ]
    assert treeshift.trace(treeshift.Sentence(words), "arc-standard").splitlines() == [
        r"# 猫 z\x1b",
        r"        stack | buffer    move",
        r"  1           | 猫 z\x1b  SHIFT",
        r"  2        猫 | z\x1b     SHIFT",
        r"  3  猫 z\x1b |           LEFT-ARC-nsubj",
        r"  4     z\x1b |           ROOT-root",
    ]


def test_a_models_trace_has_rivals_of_other_kinds(trained, foxes):
    table = treeshift.trace(foxes, trained(gold_tags=True))
    rivals = re.search(r"LEFT-ARC-nsubj\n +score .*; rivals: (.*)\n +[+-]\d", table)[1].split(", ")
    assert sorted(re.match("[A-Z]+", rival)[0] for rival in rivals) == ["LEFT", "RIGHT", "SHIFT"]


def test_the_command_traces_a_model_as_the_library_does(cli, saved, trained):
    run = cli("trace", ARCS, "-m", saved(gold_tags=True))
    tables = [treeshift.trace(each, trained(gold_tags=True)) for each in treeshift.read(ARCS)]
    assert (run.out, run.err) == ("\n".join(tables) + "\n", "")


def test_a_trace_says_what_the_system_could_not_build(cli):
    crossing = cli("trace", EXAMPLES / "owls-train.conllu").out
    assert crossing.count("# crossing arcs were lifted") == 2
    assert "lifted" not in cli("trace", EXAMPLES / "owls-train.conllu", "--system", "swap").out
    deep = cli("trace", stdin="(S (VP (NP (ADJP (ADVP (RB So))))))\n(S (VB Go))\n").out
    assert re.search(r"shift-reduce cannot build this tree[\s\S]*S\(Go\) \| +FINISH", deep)


def test_a_trace_needs_a_tree_of_the_systems_kind(foxes):
    with pytest.raises(InputError, match="no tree"):
        treeshift.trace(["Owls", "hunt"])
    with pytest.raises(UsageError, match="in-order builds constituents"):
        treeshift.trace(foxes, "in-order")
