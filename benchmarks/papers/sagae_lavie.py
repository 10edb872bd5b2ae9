"""Sagae and Lavie (2005): an SVM against memory-based learning, for phrase structure."""

import treeshift
from benchmarks.papers.runs import p_value, parsed, size_of, table, tagged, trained, training_cost

RECIPES = {"SVMpar": "sagae-lavie-2005", "MBLpar": "sagae-lavie-2005-memory"}


def report(corpus):
    models = {name: trained(recipe, corpus.train) for name, recipe in RECIPES.items()}
    yield table(
        f"Training on {size_of(corpus.train)}",
        ["parser", "CPU seconds", "peak MB"],
        [
            [name, *(round(training_cost(model)[key]) for key in ("cpu_seconds", "megabytes"))]
            for name, model in models.items()
        ],
    )
    gold = corpus.test
    # Their recipe has the same tagger as Nivre and Scholz's, so one model serves both.
    automatic = tagged("nivre-scholz-2004", corpus.train, gold, folds=1)
    rows = []
    for name, given in (("SVMpar", gold), ("SVMpar", automatic), ("MBLpar", gold)):
        parses = parsed(models[name], given)
        scores = treeshift.evaluate(gold, parses.path, head_rules="collins", punctuation=False)
        tags = "gold" if given == gold else f"{scores.tagging_accuracy:.1f}% right"
        accuracy = [scores.precision, scores.recall, scores.f1]
        accuracy.append(scores.dependencies.dependency_accuracy)
        rows.append(
            [name, scores.sentence_count, tags, *accuracy, parses.failed, parses.cpu_seconds]
        )
    columns = ["precision", "recall", "F1", "dependency", "failed", "CPU seconds"]
    yield table("Table 1", ["parser", "sentences", "tags", *columns], rows)
    f1 = treeshift.compare(
        gold, *(parsed(models[name], gold).path for name in reversed(RECIPES))
    ).scores["f1"]
    yield f"SVMpar leads by {f1.difference:.1f} F1. By 10,000 shuffles, p is {p_value(f1.p_value)}."
