"""Sagae and Lavie (2005): an SVM against memory-based learning, for phrase structure."""

import treeshift
from benchmarks.papers.runs import failed, p_value, runs, size_of, speed, table, tagged

RECIPES = {"SVMpar": "sagae-lavie-2005", "MBLpar": "sagae-lavie-2005-memory"}


def report(corpus):
    train, gold = corpus.train, corpus.test
    yield f"Trained on {size_of(train)}."
    with_gold = runs(RECIPES, train, gold)
    # Their recipe has the same tagger as Nivre and Scholz's, so one model serves both.
    automatic = tagged("nivre-scholz-2004", train, gold, folds=1)
    with_automatic = runs({"SVMpar": RECIPES["SVMpar"]}, train, automatic)
    rows = []
    for name, run in (*with_gold.items(), *with_automatic.items()):
        scores = treeshift.evaluate(gold, run["parses"], head_rules="collins", punctuation=False)
        tags = "gold" if run is with_gold[name] else f"{scores.tagging_accuracy:.1f}% right"
        accuracy = [scores.precision, scores.recall, scores.f1]
        accuracy.append(scores.dependencies.dependency_accuracy)
        costs = [speed(run), round(run["seconds"])]
        rows.append([name, scores.sentence_count, tags, *accuracy, failed(run), *costs])
    columns = ["precision", "recall", "F1", "dependency", "failed", "words a second", "training, s"]
    yield table("Table 1", ["parser", "sentences", "tags", *columns], rows)
    test = treeshift.compare(gold, *(with_gold[name]["parses"] for name in reversed(RECIPES)))
    f1 = test.scores["f1"]
    yield f"SVMpar leads by {f1.difference:.1f} F1. By 10,000 shuffles, p is {p_value(f1.p_value)}."
