"""Sagae and Lavie (2005): an SVM against memory-based learning, for phrase structure."""

import treeshift
from benchmarks.papers.runs import parsed, size_of, table, tagged, trained, training_cost

RECIPES = {"SVMpar": "sagae-lavie-2005", "MBLpar": "sagae-lavie-2005-memory"}
MEMORY_SAMPLE = 200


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
    whole, sample = corpus.test, corpus.sample(corpus.test, MEMORY_SAMPLE)
    # Their recipe has the same tagger as Nivre and Scholz's, so one model serves both.
    automatic = tagged("nivre-scholz-2004", corpus.train, whole, folds=1)
    runs = [("SVMpar", whole, whole), ("SVMpar", whole, automatic), ("SVMpar", sample, sample)]
    rows = []
    for name, gold, given in dict.fromkeys([*runs, ("MBLpar", sample, sample)]):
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
