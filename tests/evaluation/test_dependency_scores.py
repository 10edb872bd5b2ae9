import json
import subprocess
import sys
import tracemalloc

import pytest

from treeshift.errors import InputError, UsageError
from treeshift.evaluation import evaluate
from treeshift.evaluation.convention import is_punctuation
from treeshift.evaluation.tallies import BREAKDOWNS
from treeshift.formats import read
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import Word

OWLS = "Our/PRON/2/nmod:poss owls/NOUN/3/nsubj hunt/VERB/0/root ./PUNCT/3/punct"
OWLS_PARSED = "Our/PRON/2/nmod owls/NOUN/3/nsubj hunt/VERB/0/root ./X/2/punct"
MICE = "Mice/NOUN/2/nsubj hide/VERB/0/root well/ADV/2/advmod"
MICE_PARSED = "Mice/NOUN/0/root hide/VERB/1/acl well/ADV/2/obj"


@pytest.fixture
def pair(conllu):
    return conllu(OWLS, MICE), conllu(OWLS_PARSED, MICE_PARSED)


def test_default_counts_punctuation_and_ignores_subtypes(pair):
    scores = evaluate(*pair)
    assert (scores.uas, scores.las, scores.label_accuracy) == pytest.approx(
        (400 / 7, 300 / 7, 400 / 7)
    )
    assert "CoNLL 2018" in str(scores)
    assert json.loads(json.dumps(scores.to_dict()))["las"] == scores.las
    assert evaluate(*map(read, pair)) == scores


def test_subtypes_count_on_request(pair):
    scores = evaluate(*pair, full_labels=True)
    assert scores.las == pytest.approx(200 / 7)
    assert "CoNLL 2018" not in str(scores)


def test_nivre_and_scholz_metrics_without_punctuation(pair):
    scores = evaluate(*pair, punctuation=False)
    assert (scores.word_count, scores.uas) == (6, pytest.approx(400 / 6))
    assert (scores.dependency_accuracy, scores.root_accuracy, scores.complete_match) == (75, 50, 50)


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        (Word("-", upos="PUNCT", xpos="HYPH"), True),
        (Word("/", upos="SYM", xpos=","), False),
        (Word("--", xpos=":"), True),
        (Word(".", upos="."), True),
        (Word("%", xpos="NN"), False),
        (Word("。"), True),
        (Word("``"), True),
        (Word("a."), False),
    ],
)
def test_what_is_punctuation(word, expected):
    assert is_punctuation(word) is expected


def test_breakdown_by_label(pair):
    rows = evaluate(*pair, by="label").breakdown
    assert rows["nsubj"] == pytest.approx(
        {"gold": 2, "system": 1, "precision": 100, "recall": 50, "f1": 200 / 3}
    )
    assert rows["obj"] == {"gold": 0, "system": 1, "precision": 0, "recall": None, "f1": 0}


def test_breakdown_by_arc_length(pair):
    rows = evaluate(*pair, by="arc-length").breakdown
    assert [(row["gold"], row["system"]) for row in rows.values()][:3] == [(2, 2), (5, 4), (0, 1)]
    assert (rows["1"]["recall"], rows["1"]["precision"]) == (40, 50)


def test_breakdown_and_limit_by_sentence_length(conllu):
    def chain(length):
        return " ".join(f"w/X/{head}/dep" for head in range(length))

    flat = "w/X/0/dep" + " w/X/1/dep" * 10
    files = conllu(chain(10), chain(11)), conllu(chain(10), flat)
    rows = evaluate(*files, by="length").breakdown
    assert [row["uas"] for row in rows.values()] == [100, pytest.approx(200 / 11), None, None, None]
    assert rows["11-20"]["root_accuracy"] == 100
    assert evaluate(*files, max_length=10).uas == 100


def test_label_set_b_scored_as_g(conllu):
    gold = conllu("a/X/2/NP-SBJ b/X/0/root c/X/2/NP d/X/2/NP-PRD")
    system = conllu("a/X/2/S-SBJ b/X/0/root c/X/2/PP d/X/2/NP")
    assert (evaluate(gold, system).las, evaluate(gold, system, labels="G").las) == (25, 75)


@pytest.mark.parametrize("by", [None, *BREAKDOWNS])
def test_nothing_to_count(conllu, by):
    scores = evaluate(conllu(), conllu(), by=by)
    assert scores.las is None
    assert "n/a" in str(scores)


def test_unlabelled_output_and_several_roots_are_scored(conllu):
    scores = evaluate(conllu(MICE), conllu("Mice/X/0/_ hide/X/0/_ well/X/2/_"))
    assert (scores.uas, scores.las) == (pytest.approx(200 / 3), 0)


@pytest.mark.parametrize(
    ("gold", "system", "culprit", "line", "words"),
    [
        ([OWLS, MICE], [OWLS], 0, 6, "ends before gold sentence 2"),
        ([OWLS], [OWLS, MICE], 1, 6, "ends after sentence 1"),
        ([OWLS, MICE, OWLS], [OWLS, OWLS], 1, 6, "sentence 2 has other words"),
        ([OWLS, MICE], [OWLS, MICE.replace("hide", "hid")], 1, 8, "sentence 2 .*'well'.*:7: "),
        ([MICE], ["Mice/X/0/root"], 0, 2, "in the middle of gold sentence 1"),
        ([MICE.replace("/0/", "/_/")], [MICE], 0, 2, "no HEAD"),
        ([MICE.replace("/0/", "/3/")], [MICE], 0, 2, "cycle"),
        ([MICE], [MICE.replace("/0/", "/1/")], 1, 1, "cycle"),
    ],
)
def test_faults_name_their_line(conllu, gold, system, culprit, line, words):
    files = conllu(*gold), conllu(*system)
    with pytest.raises(InputError, match=words) as caught:
        evaluate(*files)
    assert (caught.value.source, caught.value.line) == (str(files[culprit]), line)


@pytest.mark.parametrize(
    "options", [{"by": "tag"}, {"labels": "C"}, {"max_length": 0}, {"head_rules": "collins"}]
)
def test_bad_options_are_refused(pair, options):
    with pytest.raises(UsageError):
        evaluate(*pair, **options)


def test_memory_is_flat_even_if_no_sentence_boundary_is_shared():
    def sentences(lengths):
        return (Sentence([Word("w", head=h, deprel="dep") for h in range(n)]) for n in lengths)

    def peak(count):
        gold, system = [4] * count, [2, *[4] * (count - 1), 2]
        tracemalloc.start()
        assert evaluate(sentences(gold), sentences(system)).sentences == 0
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(1500) < 500_000  # The sentences alone would take four times as much.


def test_importing_loads_no_heavy_library():
    heavy = "{'numba', 'sklearn', 'scipy', 'networkx'}"
    code = f"import sys, treeshift.evaluation; assert not {heavy} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_breakdown_by_crossing(conllu):
    def parse(*heads):
        return conllu(" ".join(f"w/X/{head}/dep" for head in heads))

    gold = parse(2, 3, 0, 5, 2)  # A man came who sang.
    assert evaluate(gold, parse(2, 3, 0, 5, 3), by="crossing").breakdown == {
        "crossing": {"gold": 1, "system": 0, "precision": None, "recall": 0, "f1": 0},
        "not crossing": {"gold": 4, "system": 5, "precision": 80, "recall": 100, "f1": 800 / 9},
    }
    # The arc is right, and crosses nothing only because others are wrong.
    row = evaluate(gold, parse(2, 0, 2, 5, 2), by="crossing").breakdown["crossing"]
    assert (row["precision"], row["recall"]) == (100, 100)
