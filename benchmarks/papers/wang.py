"""Wang, Sagae and Mitamura (2006): four classifiers, three ensembles and a tagger."""

from scipy.stats import fisher_exact

import treeshift
from benchmarks.papers.runs import p_value, parsed, size_of, table, tagged, trained
from benchmarks.store import made

SINGLE = {
    "SVM": "wang-2006",
    "Maxent": "wang-2006-maxent",
    "DTree1": "wang-2006-tree",
    "DTree2": "wang-2006-tree-two-stage",
    "MBL": "wang-2006-memory",
    "SVM, no rhythm": "wang-2006-no-rhythm",
}
ENSEMBLES = {
    "stacking": "wang-2006-stacking",
    "voting": "wang-2006-voting",
    "meta": "wang-2006-meta",
}
CONTRASTS = [("Maxent", "SVM"), ("DTree1", "DTree2"), ("SVM, no rhythm", "SVM")]
TESTED = ("DTree2", "Maxent", "SVM", "stacking")
LONGEST = 40
BRACKETS = ("recall", "precision", "f1")


def up_to_longest(treebank):
    trees = list(treeshift.read(treebank))
    short = [tree for tree in trees if len(tree) <= LONGEST]
    if len(short) == len(trees):
        return treebank
    return made(f"papers/{treebank.stem}-short.mrg", lambda target: treeshift.write(short, target))


def report(corpus):
    train, dev, test = corpus.train, up_to_longest(corpus.dev), corpus.test
    yield f"Trained on {size_of(train)}. Dev has {size_of(dev)}, of up to {LONGEST} words each."
    models = {name: trained(recipe, train, dev) for name, recipe in SINGLE.items()}
    yield _classifiers(models, dev)
    yield _contrasts(models, dev)
    ensembles = {name: trained(recipe, train) for name, recipe in ENSEMBLES.items()}
    yield _ensembles(ensembles, models["SVM"], dev)
    tested = {name: (models | ensembles)[name] for name in TESTED}
    yield _test(tested, test, tagged("wang-2006", train, test, folds=5))


def _classifiers(models, dev):
    rows, total = [], len(list(treeshift.read(dev)))
    for name, model in models.items():
        parses = parsed(model, dev)
        scores = treeshift.evaluate(dev, parses.path).to_dict()
        decisions = treeshift.info(model).to_dict()["dev"]["decisions"]
        seconds = f"{parses.cpu_seconds:.2f}"
        counts = [parses.failed, parsed(models["SVM"], dev).failed]
        test = fisher_exact([[count, total - count] for count in counts])
        failures = [parses.failed, p_value(test.pvalue)]
        rows.append([name, decisions, *map(scores.get, BRACKETS), *failures, seconds])
    columns = [
        "model",
        "decisions",
        "LR",
        "LP",
        "F1",
        "failed",
        "p, against the SVM's",
        "CPU seconds",
    ]
    return table("Table 2: dev, gold tags", columns, rows)


def _contrasts(models, dev):
    rows = []
    for a, b in CONTRASTS:
        f1 = treeshift.compare(dev, *(parsed(models[name], dev).path for name in (a, b))).scores[
            "f1"
        ]
        rows.append([a, b, f1.difference, p_value(f1.p_value)])
    return table("Dev, gold tags, by 10,000 shuffles", ["from", "to", "F1 gain", "p"], rows)


def _ensembles(models, svm, dev):
    rows, baseline = [], parsed(svm, dev).path
    svm_trees = list(treeshift.read(baseline))
    for name, model in models.items():
        parses = parsed(model, dev)
        scores = treeshift.compare(dev, baseline, parses.path).scores
        figures = [scores[metric].b for metric in BRACKETS]
        tests = [p_value(scores[metric].p_value) for metric in BRACKETS]
        changed = sum(a != b for a, b in zip(svm_trees, treeshift.read(parses.path), strict=True))
        rows.append([name, *figures, scores["f1"].difference, *tests, parses.failed, changed])
    columns = ["ensemble", "LR", "LP", "F1", "F1 gain", "p, LR", "p, LP", "p, F1", "failed"]
    columns.append("trees unlike the SVM's")
    return table("Section 4.2: dev, gold tags, against the SVM by 10,000 shuffles", columns, rows)


def _test(models, test, automatic):
    rows = []
    for tags, given in (("gold", test), ("automatic", automatic)):
        for name, model in models.items():
            parses = parsed(model, given)
            scores = treeshift.evaluate(test, parses.path)
            short = scores.cutoffs[LONGEST]
            figures = [*map(short.get, BRACKETS), scores.cutoffs[100]["f1"], scores.f1]
            rows.append(
                [name, tags, short["tagging_accuracy"], *figures, f"{parses.cpu_seconds:.2f}"]
            )
    columns = [
        "model",
        "tags",
        "POS",
        "LR",
        "LP",
        "F1",
        "F1 to 100 words",
        "F1, all",
        "CPU seconds",
    ]
    return table(f"Tables 3 to 5: test, up to {LONGEST} words unless stated", columns, rows)
