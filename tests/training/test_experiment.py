"""`experiment` gives what training and scoring by hand would, and makes no run twice."""

import json
import statistics
from pathlib import Path
from xml.etree import ElementTree

import pytest
from reading import EXAMPLES, TREEBANKS

import treeshift
from treeshift.evaluation.comparison import p_value_of_runs

TRAIN, DEV = EXAMPLES / "owls-train.conllu", EXAMPLES / "owls-dev.conllu"


def scores(result):
    return [[run["scores"] for run in row["runs"]] for row in result.rows]


def test_a_row_sums_up_what_train_and_evaluate_give(task):
    train = list(treeshift.read(TREEBANKS[task]))
    train, dev = train[:10], train[10:]
    result = treeshift.experiment(train, dev=dev, recipe="fast", seeds=3, gold_tags=True)
    parsers = (treeshift.train(train, recipe="fast", seed=n, gold_tags=True) for n in range(3))
    by_hand = [getattr(treeshift.evaluate(dev, p.parse(dev)), result.metric) for p in parsers]
    (row,) = result.rows
    assert row["mean"] == pytest.approx(statistics.mean(by_hand))
    assert row["spread"] == pytest.approx(statistics.stdev(by_hand))
    assert row["spread"] > 0


def test_each_row_is_tested_against_the_first_of_its_size(tmp_path):
    options = {"dev": DEV, "sizes": [5, 10**6], "gold_tags": True, "output": tmp_path}
    rows = treeshift.experiment(TRAIN, system=["arc-eager", "swap"], **options).rows
    assert [(row["name"], row["size"]) for row in rows[1::2]] == [("swap", 5), ("swap", 60)]
    assert rows[0]["mean"] < rows[2]["mean"]
    for first, second in (rows[:2], rows[2:]):
        test = treeshift.compare(DEV, *(row["runs"][0]["parses"] for row in (first, second)))
        assert second["gain"] == pytest.approx(test.scores["las"].difference)
        assert second["p_value"] == pytest.approx(test.p_value, abs=0.03)
        assert "p_value" not in first


def test_more_seeds_that_agree_are_no_more_evidence():
    gold = list(treeshift.read(DEV))
    flawed = [sentence.copy() for sentence in gold]
    for sentence in flawed[:3]:
        sentence.words[0].deprel = "dep"
    for seeds in (1, 5):
        a, b = ([side[:2]] * seeds + [side[2:]] * seeds for side in (gold, flawed))
        assert p_value_of_runs("las", [gold[:2], gold[2:]], a, b) == pytest.approx(1 / 4, abs=0.02)


def test_folds_score_each_sentence_once_with_any_number_of_jobs():
    one, two = (treeshift.experiment(TRAIN, folds=7, gold_tags=True, jobs=n) for n in (1, 2))
    assert sum(each["sentence_count"] for each in scores(one)[0]) == 60
    assert one.rows[0]["size"] == 52
    assert scores(one) == scores(two)


def test_the_model_finds_its_own_tags_or_words():
    options = {"dev": DEV, "sizes": [3], "recipe": "fast"}
    ((tagged,),) = scores(treeshift.experiment(TRAIN, **options))
    assert tagged["upos"] < 100 == tagged["sentences"]
    dev = list(treeshift.read(DEV))
    for sentence in dev:
        sentence.other_lines.clear()
        for word in sentence.words:
            word.misc = "SpaceAfter=No"
    ((split,),) = scores(treeshift.experiment(TRAIN, from_text=True, **options | {"dev": dev}))
    assert split["words"] < 50


def test_only_new_or_changed_runs_are_made(cli, tmp_path):
    recipe, features = tmp_path / "<mine>.toml", tmp_path / "features.txt"
    recipe.write_text('features = "features.txt"')
    features.write_text("s0.tag + b0.tag")

    def trained(*more, treebank=TRAIN):
        rows = "--recipe", "fast", "--recipe", recipe, "--gold-tags", "--sizes", "5,10"
        run = cli("experiment", treebank, "--dev", DEV, *rows, "-o", tmp_path, "--json", *more)
        assert json.loads(run.out) == json.loads((tmp_path / "results.json").read_text())
        return run.err.count("training the parser")

    assert [trained(), trained(), trained("--seeds", 2)] == [4, 0, 4]
    features.write_text("s0.tag")
    assert trained() == 2
    run = json.loads((tmp_path / "results.json").read_text())["rows"][0]["runs"][0]
    Path(run["parses"]).with_suffix(".json").write_text("{")
    assert trained() == 1
    assert trained(treebank=DEV) == 4
    texts = set(ElementTree.parse(tmp_path / "curve.svg").getroot().itertext())
    assert {"fast", str(recipe), "5", "10"} <= texts


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--dev", DEV, "--folds", 3], "not both"),
        (["--folds", 1], "cannot be cut into 1 folds"),
        (["--folds", 61], "60 sentences cannot be cut"),
        (["--sizes", "5,half"], "half"),
        (["--dev", EXAMPLES / "owls-dev.mrg"], "one kind of tree"),
        (["--from-text", "--gold-tags"], "not with gold tags"),
        (["--system", "swap", "--system", "swop"], "did you mean 'swap'"),
        (["--system", "swap", "--system", "in-order"], "builds constituents"),
    ],
)
def test_mistakes_show_before_any_training(cli, arguments, message):
    run = cli("experiment", TRAIN, *arguments)
    assert (run.status, message in run.err, "training" in run.err) == (2, True, False)


@pytest.mark.parametrize("options", [{"seeds": [0, 1]}, {"folds": 2.5}, {"sizes": [10, 1e3]}])
def test_counts_are_whole_numbers(options):
    with pytest.raises(treeshift.UsageError, match="whole numbers"):
        treeshift.experiment(TRAIN, **options)


def test_one_size_needs_no_list():
    (row,) = treeshift.experiment(TRAIN, dev=DEV, sizes=5, gold_tags=True).rows
    assert row["size"] == 5
