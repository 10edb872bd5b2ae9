"""Nivre and Scholz (2004): two models and two sets of labels, on converted phrase structure."""

from pathlib import Path

import treeshift
from benchmarks.papers.runs import p_value, runs, size_of, table, tagged
from benchmarks.store import made

RECIPES = {"Model 1": "nivre-scholz-2004-model-1", "Model 2": "nivre-scholz-2004"}

# Each column of their table 1: the labels that are learnt, and those that are scored.
COLUMNS = {"G": ("G", "G"), "B": ("B", "B"), "BG": ("B", "G")}
CONTRASTS = [
    (("Model 2", "G"), ("Model 1", "G")),
    (("Model 1", "B"), ("Model 2", "B")),
    (("Model 1", "G"), ("Model 1", "BG")),
    (("Model 2", "G"), ("Model 2", "BG")),
]
UNLABELLED = ("dependency_accuracy", "root_accuracy", "complete_match")


def converted(treebank, labels):
    def convert(target):
        treeshift.convert(
            treebank, target, to="conllu", head_rules="yamada-matsumoto", labels=labels
        )

    return made(f"papers/{Path(treebank).stem}-{labels}.conllu", convert)


def counting(column):
    return {"punctuation": False, "labels": "G" if COLUMNS[column][1] == "G" else None}


def report(corpus):
    test = corpus.test
    given = converted(tagged("nivre-scholz-2004", corpus.train, test, folds=1), "B")
    gold = converted(test, "B")
    trained = {labels: runs(RECIPES, converted(corpus.train, labels), given) for labels in "GB"}
    parses = {
        (model, column): trained[learnt][model]["parses"]
        for model in RECIPES
        for column, (learnt, _) in COLUMNS.items()
    }
    scores = {
        (model, column): treeshift.evaluate(gold, path, by="length", **counting(column))
        for (model, column), path in parses.items()
    }
    best = scores["Model 2", "B"]
    yield f"Tested on {size_of(test)}, with automatic tags that are {best.xpos:.1f}% right."
    yield table(
        "Table 1: attachment scores, without punctuation",
        ["model", "labels", "UAS", "LAS"],
        [[*run, score.uas, score.las] for run, score in scores.items()],
    )
    rows = []
    for a, b in CONTRASTS:
        tests = treeshift.compare(gold, parses[a], parses[b], **counting(b[1]))
        rows.append([", ".join(a), ", ".join(b)])
        for name in ("uas", "las"):
            rows[-1] += [tests.scores[name].difference, p_value(tests.mcnemar[name].p_value)]
    yield table("McNemar's test", ["from", "to", "UAS gain", "p", "LAS gain", "p"], rows)
    lengths = {"all": best.to_dict() | {"sentences": best.sentence_count}, **best.breakdown}
    yield table(
        "Tables 2 and 3: Model 2 with labels B, by sentence length",
        ["words", "sentences", "DA", "RA", "CM"],
        [[name, row["sentences"], *map(row.get, UNLABELLED)] for name, row in lengths.items()],
    )
