"""Every public name, member, argument, flag and recipe key that release 0.2.0 added to 0.1.0.

A failure here means that a user's code has broken. Mend the product, and not this file.
That release itself wrote the fixtures named `*-0.2.0.*`. Never regenerate them.
"""

import inspect
import json
import operator
import shutil
import tarfile
import tomllib
from pathlib import Path

import pytest
from releases import DATA, FIXTURES, FORMS, GOLD, TEXT, TREE, forms, heads, members
from tiny_encoder import save_encoder

import treeshift

SAVED = FIXTURES / "format-2"
LINEAR, NEURAL = SAVED / "linear-0.2.0.model", SAVED / "neural-0.2.0.model"
OWL = "The owl caught a mouse."
OWL_HEADS = [2, 3, 0, 5, 3, 3]
OWL_TREE = "(TOP (S (NP (DT The) (NN owl)) (VP (VBD caught) (NP (DT a) (NN mouse))) (. .)))"

pytestmark = pytest.mark.usefixtures("files")


@pytest.fixture(scope="module")
def parser():
    return treeshift.load(LINEAR)


def facts(model=None):
    return treeshift.info(model).to_dict()


def includes(whole, part):
    """Later releases may add keys, at any depth."""
    if isinstance(part, dict):
        return all(key in whole and includes(whole[key], value) for key, value in part.items())
    return whole == part


def test_names():
    assert {"Span", "get"} <= set(treeshift.__all__)
    installed = {
        "models": "dependencies constituents neural",
        "systems": "arc-eager arc-hybrid arc-standard in-order shift-reduce swap",
        "classifiers": "linear-svm maxent memory meta neural perceptron stacking svm tree voting",
        "head rules": "bikel-chinese collins yamada-matsumoto",
        "recipes": """accurate default fast neural neural-large nivre-scholz-2004
            nivre-scholz-2004-model-1 sagae-lavie-2005 sagae-lavie-2005-memory wang-2006
            wang-2006-maxent wang-2006-memory wang-2006-meta wang-2006-no-rhythm wang-2006-stacking
            wang-2006-tree wang-2006-tree-two-stage wang-2006-voting""",
        "features": """arc-eager-basic arc-eager-fast arc-eager-full arc-eager-rich arc-hybrid-basic
            arc-hybrid-fast arc-hybrid-full arc-hybrid-rich arc-standard-basic arc-standard-fast
            arc-standard-full arc-standard-rich constituent-names constituents-basic
            constituents-fast constituents-neural constituents-rich dependencies-basic
            dependencies-fast dependencies-neural dependencies-rich dependency-words expansions
            in-order-basic in-order-fast in-order-neural in-order-rich lemmas-rich letters
            nivre-scholz-2004-model-1 nivre-scholz-2004-model-2 sagae-lavie-2005
            sagae-lavie-2005-memory sentences-rich shift-reduce-basic shift-reduce-fast
            shift-reduce-full shift-reduce-rich tagger-basic tagger-fast tagger-neural tagger-rich
            tagger-second tokens-rich wang-2006 wang-2006-memory wang-2006-no-rhythm
            wang-2006-tagger wang-2006-tagger-second xpos""",
    }
    found = facts()
    for kind, names in installed.items():
        assert set(names.split()) <= set(found[kind])
    assert found["version"] == treeshift.__version__


PARSING = "beam confidence both format jobs scheduler"
COUNTING = "punctuation full_labels params head_rules labels max_length encoding"
TRAINING = """dev silver init recipe gold_tags system classifier oracle features head_rules beam
    epochs two_stage encoder device checkpoint seed jobs encoding"""
ARGUMENTS = {
    "compare": ("gold a b", f"seed shuffles {COUNTING}"),
    "convert": ("source output", "to format head_rules labels encoding"),
    "draw": ("sentences format gold", ""),
    "evaluate": ("gold system", f"by {COUNTING}"),
    "get": ("code", "mirror recipe jobs"),
    "info": ("model", ""),
    "load": ("path", ""),
    "parse": ("source output", f"model to retag best keep_arcs until skip_bad encoding {PARSING}"),
    "read": ("source format encoding", ""),
    "trace": ("sentence system", "oracle head_rules"),
    "train": ("treebank", TRAINING),
    "write": ("sentences target format", ""),
    "Parser.parse": ("", f"retag keep_arcs until encoding {PARSING}"),
    "Parser.parse_best": ("", f"retag keep_arcs encoding {PARSING}"),
    "Parser.pipe": ("", f"as_tuples until {PARSING}"),
    "Constituent": ("label span children head head_child confidence", ""),
    "Sentence": ("words other_lines tree source line score", ""),
    "Span": ("words head", ""),
    "State": ("sentence system", "oracle features"),
    "Word": ("form lemma upos xpos feats head deprel deps misc offsets", ""),
}
"""Those that may be given by name or by position, in their order, and those that must be named."""


@pytest.mark.parametrize("name", ARGUMENTS)
def test_arguments_keep_their_names_and_places(name):
    in_order, named = (names.split() for names in ARGUMENTS[name])
    signature = inspect.signature(operator.attrgetter(name)(treeshift))
    assert list(signature.parameters)[: len(in_order)] == in_order
    signature.bind_partial(*in_order)
    signature.bind_partial(**dict.fromkeys(in_order + named))


@pytest.mark.parametrize("model", [LINEAR, NEURAL], ids=["linear", "neural"])
def test_saved_models(model):
    treeshift.load(model).save("again.model")
    for each in (model, "again.model"):
        for to, suffix in (("conllu", ".parsed"), ("brackets", ".mrg")):
            treeshift.parse(SAVED / "input.txt", "parsed.txt", model=each, to=to)
            assert Path("parsed.txt").read_bytes() == model.with_suffix(suffix).read_bytes()
    expected = {"task": "dependencies", "tasks": ["dependencies", "constituents"], "seed": 0}
    expected |= {"recipe": model.name.partition("-")[0], "sentences": 120, "words": 812}
    expected |= {"settings": tomllib.loads(model.with_suffix(".toml").read_text())}
    assert includes(facts(model), expected)
    assert {"system", "classifier", "beam", "stages", "labels", "templates"} <= set(facts(model))


def test_the_bundled_neural_model():
    (sentence,) = treeshift.load("neural").parse(OWL, both=True)
    assert (heads(sentence), forms(sentence.tree)) == (OWL_HEADS, forms(sentence))


def test_the_saved_linear_recipe():
    recipe = LINEAR.with_suffix(".toml")
    trained = treeshift.train([DATA / "owls-dev.conllu", DATA / "owls-dev.mrg"], recipe=recipe)
    assert includes(facts(trained)["settings"], without_paths(recipe))
    (sentence,) = trained.parse(TEXT, both=True)
    assert forms(sentence) == forms(sentence.tree) == FORMS


def test_the_saved_neural_recipe(run):
    save_encoder("bert")
    shutil.copy(recipe := NEURAL.with_suffix(".toml"), "mine.toml")
    flags = "--encoder bert --device cpu --checkpoint progress"
    run(f"train gold.conllu gold.mrg --recipe mine.toml -o m {flags}")
    assert includes(facts("m")["settings"]["encoder"], without_paths(recipe)["encoder"])
    options = {"encoder": "bert", "device": "cpu", "checkpoint": "more", "gold_tags": True}
    trained = treeshift.train("gold.conllu", recipe="neural", epochs=1, **options)
    assert facts("m")["classifier"] == facts(trained)["classifier"] == "neural"


def without_paths(recipe):
    """A model records each path as it was resolved, and not as the recipe gave it."""
    tables = tomllib.loads(recipe.read_text())
    tables.get("language", {}).pop("text", None)
    tables.get("encoder", {}).pop("name", None)
    return tables


SVM = """gamma = 1, coef0 = 1, cost = 1, split_by = "b0.tag", smallest_part = 9, prune_from = 9,
    min_count = 1, smallest_weight = 0, tolerance = 0.1, iterations = 3"""
ENSEMBLE = 'members = ["maxent", "tree"], options = { tree = { min_count = 1 } }'
CLASSIFIER_OPTIONS = {
    "linear-svm": "cost = 1, min_count = 1, smallest_weight = 0, tolerance = 0.1, iterations = 50",
    "svm": SVM.replace("\n", ""),
    "maxent": "variance = 2, iterations = 99, tolerance = 0.01, min_count = 1, "
    "most_weights = 99999, smallest_weight = 0",
    "memory": 'k = 1, metric = "overlap", threshold = 3, weighting = "gain-ratio", '
    'votes = "majority", heaviest = "b0.tag"',
    "tree": "min_count = 1, smallest_leaf = 1, confidence = 1",
    "voting": ENSEMBLE,
    "stacking": ENSEMBLE + ", combiner = { cost = 1 }, folds = 2",
    "meta": ENSEMBLE + ", combiner = { cost = 1 }, held_out = 0.25",
}


@pytest.mark.parametrize("name", CLASSIFIER_OPTIONS)
def test_the_options_of_each_classifier(name):
    options = f"classifier_options = {{ {CLASSIFIER_OPTIONS[name]} }}"
    Path("mine.toml").write_text(f'classifier = "{name}"\nfeatures = "basic"\n{options}')
    trained = treeshift.train(DATA / "owls-dev.conllu", recipe="mine.toml", gold_tags=True)
    assert includes(facts(trained)["settings"]["dependencies"], tomllib.loads(options))


@pytest.mark.parametrize("model", [LINEAR, NEURAL], ids=["linear", "neural"])
def test_going_on_from_a_saved_model(model):
    if model == NEURAL:
        pytest.importorskip("torch")
    trained = treeshift.train("gold.conllu", init=model, epochs=1)
    assert "obl:tmod" in set(facts(trained)["labels"]) - set(facts(model)["labels"])


def test_silver_and_the_init_flag(run, gold):
    trained = treeshift.train([gold], silver="wrong.conllu", gold_tags=True)
    assert "obl" not in facts(trained)["labels"]
    run("train gold.conllu --silver gold.conllu --silver wrong.conllu --gold-tags -o first")
    run("train wrong.conllu --init first -o second")
    assert {"obl", "obl:tmod"} <= set(facts("second")["labels"])


def test_get(run, tmp_path, monkeypatch):
    monkeypatch.setenv("TREESHIFT_HOME", str(tmp_path / "home"))
    place = Path("mirror/UD_German-GSD/archive/refs/tags/r2.18.tar.gz")
    place.parent.mkdir(parents=True)
    with tarfile.open(place, "w:gz") as archive:
        for split in ("train", "dev"):
            archive.add(DATA / "owls-dev.conllu", f"UD_German-GSD-r2.18/de_gsd-ud-{split}.conllu")
    assert "de_gsd" in str(treeshift.get())
    assert "installed" not in run("get")
    trained = treeshift.get(code="de", mirror="mirror", recipe="fast", jobs=1)
    assert list(treeshift.load("de").parse(TEXT)) == list(trained.parse(TEXT))
    assert "LAS" in run("get de_gsd --mirror mirror --recipe fast --jobs 2")
    assert "installed" in run("get")
    assert run("parse text.txt -m de") == run("parse text.txt -m de_gsd")
    assert "las" in json.loads(run("info de --json"))["dev, from text"]
    assert any(Path("home").iterdir())


def test_both(parser, run):
    (sentence,) = parser.parse(OWL, both=True)
    ((best, *_),) = parser.parse_best(OWL, 1, both=True)
    for each in (sentence, best):
        assert (heads(each), str(each.tree)) == (OWL_HEADS, OWL_TREE)
    Path("owl.txt").write_text(OWL)
    assert treeshift.parse("owl.txt", "both.conllu", model=parser, both=True) == 1
    assert f"# constituency = {OWL_TREE}\n" in Path("both.conllu").read_text()
    assert run("parse owl.txt --both -m", LINEAR) == Path("both.conllu").read_text()
    assert json.loads(run("parse owl.txt --both --to jsonl -m", LINEAR))["tree"] == OWL_TREE


@pytest.mark.parametrize(("until", "tag"), [("words", "_"), ("tags", "DT")])
def test_until(parser, run, until, tag):
    Path("owl.txt").write_text(OWL)
    treeshift.parse("owl.txt", "a", model=parser, until=until)
    run(f"parse owl.txt -o b --until {until} -m", LINEAR)
    (piped,) = parser.pipe([OWL], until=until)
    for (sentence,) in (parser.parse(OWL, until=until), piped, *map(treeshift.read, "ab")):
        assert (sentence.words[0].xpos, heads(sentence)) == (tag, [None] * 6)


def test_pipe(parser):
    found = list(parser.pipe([f"{OWL} {OWL}", "", OWL]))
    assert [len(sentences) for sentences in found] == [2, 0, 1]
    assert found[2] == list(parser.parse(OWL))
    options = {"beam": 2, "confidence": True, "both": True, "jobs": 2, "scheduler": None}
    pairs = [(f"{OWL}\n{OWL}", 1998)]
    (((_, second), year),) = parser.pipe(pairs, as_tuples=True, format="lines", **options)
    assert (year, str(second.tree), second.words[0].offsets) == (1998, OWL_TREE, (24, 27))
    assert "Confidence=" in second.words[0].misc
    with pytest.raises(treeshift.InputError):
        list(parser.pipe([None]))


def test_sentence_word_and_span(gold, parser):
    foxes, hunt, in_, winter, stop = gold.words
    assert gold.root is hunt
    assert members(foxes, "id features parent") == [1, {"Number": "Plur"}, hunt]
    assert (list(in_.ancestors), list(winter.subtree)) == ([winter, hunt], [in_, winter])
    assert (list(hunt.children), hunt.parent) == ([foxes, winter, stop], None)
    assert forms(treeshift.Sentence([treeshift.Word("Owls")])) == ["Owls"]
    _, chunk = next(parser.parse(OWL)).noun_chunks
    assert isinstance(chunk, treeshift.Span)
    assert (forms(chunk), chunk.head.form) == (["a", "mouse"], "mouse")
    assert members(chunk, "text offsets") == ["a mouse", (15, 22)]


def test_constituent():
    tree = next(treeshift.read("gold.mrg")).tree
    assert [phrase.text for phrase in tree.find_all(label="NP")] == ["Foxes", "winter"]
    assert str(tree) == TREE.strip()
    assert tree.to_nltk().leaves() == FORMS
    assert str(treeshift.Constituent.from_nltk(tree=tree.to_nltk())) == str(tree)
    assert forms(treeshift.Sentence.from_nltk(tree=tree.to_nltk())) == FORMS


def test_json_lines(gold, run):
    entries = gold.to_dict()
    assert includes(entries, {"sent_id": None, "text": TEXT, "tree": None, "score": None})
    assert "other_lines" in entries
    word = {"id": 1, "form": "Foxes", "lemma": "fox", "upos": "NOUN", "xpos": "NNS", "head": 2}
    word |= {"feats": "Number=Plur", "deprel": "nsubj", "deps": "2:nsubj", "misc": "_"}
    assert includes(entries["words"][0], word | {"start": None, "end": None})
    assert treeshift.Sentence.from_dict(entries=entries | {"review": 7}) == gold
    line = run("convert gold.conllu --to jsonl")
    assert json.loads(line) == json.loads(json.dumps(entries))
    assert run("convert --from jsonl --to conllu", stdin=line) == GOLD


@pytest.mark.parametrize("format", ["conllu", "conllx", "jsonl", "malttab", "tagged", "tokens"])
def test_formats(gold, run, format):
    treeshift.write([gold], "copy", format=format)
    assert run(f"convert gold.conllu --to {format}") == Path("copy").read_text()
    assert forms(next(treeshift.read("copy", format=format))) == FORMS


def test_lines_latex_and_confusion(gold, run):
    out = run("parse --from lines --to tokens -m", LINEAR, stdin=f"{OWL} {OWL}\n{OWL}\n")
    assert [len(line.split()) for line in out.splitlines()] == [12, 6]
    run("draw gold.conllu -o tree.tex")
    assert Path("tree.tex").read_text() == treeshift.draw([gold], format="tex")
    assert "\\begin{dependency}" in Path("tree.tex").read_text()
    assert "PP -> NP" in treeshift.evaluate("gold.mrg", "wrong.mrg", by="confusion").breakdown
    assert "PP -> NP" in run("evaluate gold.mrg wrong.mrg --by confusion")


def test_the_spacy_component():
    spacy = pytest.importorskip("spacy")
    for config in ({}, {"model": str(LINEAR)}):
        nlp = spacy.blank("en")
        nlp.add_pipe("treeshift", config=config)
        (doc,) = nlp.pipe([OWL])
        assert [token.dep_ for token in nlp(OWL)] == "det nsubj ROOT det obj punct".split()
        assert members(doc[2], "lemma_ pos_ tag_") == ["catch", "VERB", "VBD"]
