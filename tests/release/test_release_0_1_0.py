"""Every public name, member, argument and flag of release 0.1.0, as its manual gave them.

A failure here means that a user's code has broken. Mend the product, and not this file.
"""

import io
import json
import logging
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from releases import DATA, FIXTURES, FORMS, GOLD, TEXT, forms, heads, members

import treeshift
from treeshift import kit

HERE = Path(__file__).parent
SAVED = FIXTURES / "format-1"
DEPENDENCIES, CONSTITUENTS = SAVED / "dependencies.model", SAVED / "constituents.model"

pytestmark = pytest.mark.usefixtures("files")


@pytest.fixture(scope="module")
def parser():
    return treeshift.load(path=DEPENDENCIES)


def test_names():
    library = """Constituent ExtensionError InputError ModelError Parser Sentence State
        TreeshiftError TreeshiftWarning UsageError Word compare convert draw evaluate info load
        parse read trace train write"""
    extending = """BUFFER DEPTH GOLD_HEAD NEXT NOTHING STACK WORD Classifier ConstituencySystem
        DependencySystem Kind Oracle Question attach check_classifier check_system copy_row
        drew_gold_arc may_be_root only pop pop_root push put_back read_option record_phrase
        shift_leaf take"""
    for module, names in ((treeshift, library), (kit, extending)):
        assert set(names.split()) <= set(module.__all__)
        assert None not in members(module, names)


def test_an_extension():
    command = [sys.executable, HERE / "extension_0_1_0.py", "gold.conllu", "mine.model"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("task", ["dependencies", "constituents"])
def test_saved_and_bundled_models(task):
    treeshift.load(SAVED / f"{task}.model").save(path="again.model")
    treeshift.parse(SAVED / "input.txt", "parsed.txt", model="again.model")
    assert Path("parsed.txt").read_bytes() == (SAVED / f"{task}.parsed").read_bytes()
    assert treeshift.load(task).task == task
    assert treeshift.load().task == "dependencies"


def test_the_saved_recipe(caplog):
    with caplog.at_level(logging.INFO, logger="treeshift"):
        trained = treeshift.train(DATA / "owls-dev.conllu", recipe=SAVED / "recipe.toml")
    assert any(record.name.startswith("treeshift") for record in caplog.records)
    facts = treeshift.info(model=trained).to_dict()
    assert (facts["system"], facts["beam"]) == ("arc-eager", 2)
    assert forms(next(trained.parse(TEXT))) == FORMS


def test_train(gold):
    trained = treeshift.train(
        treebank="gold.mrg",
        dev="gold.mrg",
        recipe="fast",
        gold_tags=True,
        system="in-order",
        classifier="perceptron",
        oracle=None,
        features="basic",
        head_rules="collins",
        beam=2,
        epochs=2,
        two_stage=False,
        seed=1,
        jobs=1,
        encoding="utf-8",
    )
    assert isinstance(trained, treeshift.Parser)
    facts = treeshift.info(trained).to_dict()
    assert (trained.task, facts["system"], facts["beam"]) == ("constituents", "in-order", 2)
    assert treeshift.train([gold], gold_tags=True, epochs=1).task == "dependencies"


def test_parser(parser, gold):
    options = {"retag": True, "beam": 4, "confidence": True, "keep_arcs": True}
    options |= {"format": "conllu", "encoding": "utf-8", "jobs": 2, "scheduler": None}
    (parsed,) = parser.parse(Path("gold.conllu"), **options)
    (best,) = parser.parse_best(Path("gold.conllu"), 2, **options)
    assert heads(parsed) == heads(best[0]) == [2, 0, 4, 2, 2]
    assert "Confidence=" not in parsed.words[0].misc  # Its arc was given.
    (parsed,) = parser.parse(Path("gold.conllu"), **options | {"keep_arcs": False})
    assert "Confidence=" in parsed.words[0].misc
    ((first, second),) = parser.parse_best(TEXT, 2, beam=8)
    assert first.score >= second.score
    tagged = [(word.form, word.upos) for word in gold.words]
    for given in (TEXT, io.StringIO(GOLD), gold, [gold], gold.to_conllu(), FORMS, [FORMS], tagged):
        assert [forms(sentence) for sentence in parser.parse(given)] == [FORMS]
    assert list(pickle.loads(pickle.dumps(parser)).parse(TEXT)) == list(parser.parse(TEXT))


def test_parse(parser):
    options = {"retag": True, "beam": 2, "best": 2, "confidence": True, "keep_arcs": True}
    options |= {"format": "conllu", "to": "conllu", "skip_bad": True, "encoding": "utf-8"}
    treeshift.parse(
        source=["gold.conllu"], output="out/", model=parser, jobs=2, scheduler=None, **options
    )
    parsed = next(treeshift.read("out"))
    assert (heads(parsed), parsed.metadata["rank"]) == ([2, 0, 4, 2, 2], "1")


def test_a_scheduler(parser, run):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        assert list(parser.parse(TEXT, scheduler=client)) == list(parser.parse(TEXT))
        out = run("parse text.txt --scheduler", cluster.scheduler_address, "-m", DEPENDENCIES)
    assert out == run("parse text.txt -m", DEPENDENCIES)


def test_write_convert_draw_trace_info(gold, parser):
    treeshift.write(sentences=[gold], target="copy.conllu", format="conllu")
    assert Path("copy.conllu").read_text() == GOLD
    options = {"format": "brackets", "head_rules": "collins", "labels": "G", "encoding": "utf-8"}
    treeshift.convert(source="gold.mrg", output="arcs.conllu", to="conllu", **options)
    assert heads(next(treeshift.read("arcs.conllu"))) == [2, 0, 2, 3, 2]
    for format, mark in (("text", "nsubj"), ("svg", "<svg"), ("html", "<html")):
        assert mark in treeshift.draw(sentences=[gold], format=format, gold=[gold])
    assert "LEFT-ARC-nsubj" in treeshift.trace(sentence=gold, system="arc-eager")
    assert "SHIFT" in treeshift.trace(gold, parser)
    assert "NP" in treeshift.trace(next(treeshift.read("gold.mrg")), head_rules="collins")
    assert "arc-eager" in str(treeshift.info())


def test_sentence_and_word(gold, parser):
    assert members(gold, "text metadata tree score") == [TEXT, {"text": TEXT}, None, None]
    assert members(gold, "other_lines source line") == [[(0, f"# text = {TEXT}")], "gold.conllu", 1]
    word = gold.words[0]
    assert isinstance(word, treeshift.Word)
    assert members(word, "form lemma upos xpos tag") == ["Foxes", "fox", "NOUN", "NNS", "NNS"]
    assert members(word, "head deprel deps") == [2, "nsubj", "2:nsubj"]
    assert members(word, "feats misc") == ["Number=Plur", "_"]
    assert next(parser.parse(TEXT)).words[1].offsets == (6, 10)
    assert forms(treeshift.Sentence.from_words(forms=FORMS)) == FORMS
    assert treeshift.Sentence.from_tagged(pairs=[("Owls", "NNS")]).words[0].tag == "NNS"
    assert treeshift.Sentence.from_conllu(tokens=gold.to_conllu()) == gold.copy() == gold
    assert set(gold.to_networkx().edges) == {(0, 2), (2, 1), (2, 4), (4, 3), (2, 5)}
    assert heads(gold.unparsed()) == [None] * 5


def test_constituent():
    tree = next(treeshift.read("gold.mrg")).tree
    assert isinstance(tree, treeshift.Constituent)
    phrase = tree.children[0].children[1]
    assert members(phrase, "label span is_leaf") == ["VP", (1, 4), False]
    assert members(phrase, "head head_child") == [None, None]
    assert forms(phrase) == ["hunt", "in", "winter"]
    assert [node.label for node in phrase.walk()] == ["VP", "VBP", "PP", "IN", "NP", "NN"]
    assert [node.label for node in phrase.bottom_up()] == ["VBP", "IN", "NN", "NP", "PP", "VP"]
    assert [node.label for node in phrase.leaves()] == ["VBP", "IN", "NN"]
    assert len(phrase.to_networkx()) == 6
    (parsed,) = treeshift.load(CONSTITUENTS).parse(TEXT, confidence=True)
    top = parsed.tree.children[0]
    assert (parsed.tree.label, parsed.tree.offsets) == ("TOP", (0, len(TEXT)))
    assert top.head is top.children[top.head_child].head
    assert 0 < top.confidence <= 1


def test_state(gold, parser):
    state = treeshift.State(sentence=gold, system="arc-eager", oracle=None, features="basic")
    state = state.apply(move="SHIFT")
    assert (list(state.stack), list(state.buffer)) == (FORMS[:1], FORMS[1:])
    assert str(state) == "[Foxes] [hunt in winter .]"
    assert state.oracle() == "LEFT-ARC-nsubj"
    assert "LEFT-ARC-nsubj" in state.legal()
    assert (state.costs()["SHIFT"], state.features()["b0.tag"]) == (3, "VBP")
    while not state.is_final:
        state = state.apply(state.oracle())
    assert heads(state.result()) == heads(gold)
    state = treeshift.State(gold, parser).apply("SHIFT")
    assert state.scores()["LEFT-ARC-nsubj"] > state.scores()["SHIFT"]
    assert max(state.evidence(move="LEFT-ARC-nsubj", rival="SHIFT").values()) > 0
    assert treeshift.State(gold, treeshift.load(SAVED / "memory.model")).apply("SHIFT").neighbours()


def test_dependency_scores(gold):
    scores = treeshift.evaluate(gold=[gold], system="wrong.conllu", by="label", encoding="utf-8")
    assert members(scores, "uas las dependency_accuracy complete_match") == [80, 80, 75, 0]
    perfect = """label_accuracy root_accuracy clas mlas blex tokens sentences words upos xpos
        features lemmas"""
    assert set(members(scores, perfect)) == {100}
    assert members(scores, "sentence_count word_count") == [1, 5]
    assert (scores.breakdown["nsubj"]["f1"], scores.to_dict()["las"]) == (100, 80)
    assert "80.00" in str(scores)
    options = {"punctuation": False, "full_labels": True, "by": "arc-length"}
    assert treeshift.evaluate("gold.conllu", "wrong.conllu", **options).las == 75
    assert treeshift.evaluate("gold.conllu", "wrong.conllu", max_length=4).las is None


def test_bracket_scores():
    options = {"head_rules": "collins", "labels": "G", "by": "length"}
    scores = treeshift.evaluate("gold.mrg", "wrong.mrg", **options)
    assert members(scores, "precision recall f1") == [80, 80, 80]
    assert members(scores, "complete_match average_crossing") == [0, 0]
    perfect = """unlabelled_precision unlabelled_recall unlabelled_f1 no_crossing
        two_or_fewer_crossing tagging_accuracy"""
    assert set(members(scores, perfect)) == {100}
    assert scores.cutoffs[40]["f1"] == scores.cutoffs[100]["f1"] == 80
    assert (scores.breakdown["1-10"]["f1"], scores.dependencies.uas) == (80, 60)
    scores = treeshift.evaluate("gold.mrg", "wrong.mrg", params="rules.prm")
    assert members(scores, "f1 error_sentences skipped_sentences") == [100, 0, 0]


def test_compare():
    options = {"punctuation": True, "full_labels": True, "max_length": 9, "encoding": "utf-8"}
    found = treeshift.compare(
        gold="gold.conllu", a="wrong.conllu", b="gold.conllu", shuffles=99, seed=1, **options
    )
    assert members(found.scores["las"], "a b difference p_value") == [60, 100, 40, 1]
    assert members(found.mcnemar["las"], "only_a only_b p_value") == [0, 2, 0.5]
    assert found.p_value == found.to_dict()["p_value"] == 1
    trees = "gold.mrg", "wrong.mrg", "gold.mrg"
    assert treeshift.compare(*trees, head_rules="collins", labels="G").scores["f1"].a == 80
    assert treeshift.compare(*trees, params="rules.prm").scores["f1"].a == 100


def test_errors(cli):
    Path("bad.conllu").write_text(GOLD.replace("\t4\tcase", "\tx\tcase"))
    with pytest.raises(treeshift.InputError) as caught:
        list(treeshift.read("bad.conllu"))
    problem, source, line = members(caught.value, "problem source line")
    assert str(caught.value) == f"bad.conllu:4: {problem}" == f"{source}:{line}: {problem}"
    with pytest.raises(treeshift.ModelError):
        treeshift.load("text.txt")
    with pytest.raises(treeshift.UsageError):
        treeshift.evaluate("gold.mrg", "gold.mrg", by="colour")
    for kind in members(treeshift, "InputError ModelError UsageError ExtensionError"):
        assert issubclass(kind, treeshift.TreeshiftError)
    assert issubclass(treeshift.TreeshiftWarning, Warning)
    assert (cli("draw", "bad.conllu").status, cli("draw", "--colour").status) == (1, 2)


def test_the_parse_command(run):
    shutil.copy(DEPENDENCIES, "m")
    flags = "--retag --beam 2 --best 2 --confidence --keep-arcs --skip-bad --jobs 2"
    run(f"parse gold.conllu -m m -o a --from conllu --to conllu --encoding utf-8 {flags}")
    assert heads(next(treeshift.read("a"))) == [2, 0, 4, 2, 2]
    run("parse - --model m --output b --from tagged", stdin="Owls/NNS hunt/VBP")
    assert forms(next(treeshift.read("b"))) == ["Owls", "hunt"]
    assert run("parse --from tokens --to brackets", stdin="Owls hunt").startswith("(TOP (")


@pytest.mark.parametrize(
    ("treebank", "system", "flags"),
    [
        ("gold.conllu", "arc-eager", "-o m --two-stage --dev gold.conllu --seed 1 --jobs 2"),
        ("gold.conllu", "arc-standard", "--output m --one-stage --encoding utf-8"),
        ("gold.conllu", "arc-hybrid", "-o m --classifier perceptron --features basic"),
        ("gold.conllu", "swap", "-o m --recipe accurate"),
        ("gold.mrg", "shift-reduce", "-o m --recipe default --head-rules collins"),
        ("gold.mrg", "in-order", "-o m --recipe fast"),
    ],
)
def test_the_train_and_info_commands(run, treebank, system, flags):
    run(f"train {treebank} --gold-tags --system {system} --beam 3 --epochs 1 {flags}")
    facts = json.loads(run("info m --json"))
    assert (facts["system"], facts["beam"]) == (system, 3)
    assert system in run("info")


def test_the_evaluate_and_compare_commands(run):
    for kind, score, expected, flags in [
        ("conllu", "las", 75, "--no-punct --full-labels --max-length 9 --encoding utf-8"),
        ("mrg", "f1", 80, "--head-rules collins --labels G"),
        ("mrg", "f1", 100, "--params rules.prm"),
    ]:
        files = f"gold.{kind} wrong.{kind}"
        assert json.loads(run(f"evaluate {files} --json {flags}"))[score] == expected
        found = json.loads(run(f"compare {files} gold.{kind} --json --seed 1 {flags}"))
        assert found["scores"][score]["a"] == expected
    assert "nsubj" in run("evaluate gold.conllu --by label", stdin=GOLD)


def test_the_other_commands(run):
    reading = "gold.mrg --from brackets --encoding utf-8"
    for output in ("-o", "--output"):
        run(f"convert {reading} --to conllu --head-rules collins --labels G {output} arcs")
        assert heads(next(treeshift.read("arcs"))) == [2, 0, 2, 3, 2]
        run(f"draw {reading} --gold wrong.mrg {output} tree.svg")
        assert "<svg" in Path("tree.svg").read_text()
    assert run("convert gold.conllu --to text").strip() == TEXT
    assert "PROJECT-NP" in run(f"trace {reading} --system in-order --head-rules collins")
    assert run("trace text.txt -m", DEPENDENCIES) == run("trace text.txt --model", DEPENDENCIES)
    assert "--keep-arcs" in run("parse --help") == run("parse -h")
    command = [sys.executable, "-m", "treeshift", "--version"]
    assert treeshift.__version__ in subprocess.check_output(command, text=True)
