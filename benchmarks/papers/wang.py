"""Wang, Sagae and Mitamura (2006): four classifiers, three ensembles and a tagger."""

from scipy.stats import fisher_exact

import treeshift
from benchmarks.papers.runs import failed, p_value, runs, size_of, speed, table, tagged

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


def report(corpus):
    train, test = corpus.train, corpus.test
    dev = [tree for tree in treeshift.read(corpus.dev) if len(tree) <= LONGEST]
    yield f"Trained on {size_of(train)}. Dev has {len(dev):,} sentences of up to {LONGEST} words."
    # These learners have no epochs to choose, but the model then records its single decisions.
    single = runs(SINGLE, train, dev, best_epoch=True)
    yield _classifiers(single, len(dev))
    yield _contrasts(single, dev)
    yield _ensembles(runs(ENSEMBLES, train, dev), single["SVM"]["parses"], dev)
    yield _test(train, test, tagged("wang-2006", train, test, folds=5))


def _classifiers(single, total):
    rows = []
    for name, run in single.items():
        decisions = treeshift.info(run["model"]).to_dict()["dev"]["decisions"]
        test = fisher_exact([[count, total - count] for count in map(failed, (run, single["SVM"]))])
        failures = [failed(run), p_value(test.pvalue)]
        rows.append([name, decisions, *map(run["scores"].get, BRACKETS), *failures, speed(run)])
    columns = ["decisions", "LR", "LP", "F1", "failed", "p, against the SVM's", "words a second"]
    return table("Table 2: dev, gold tags", ["model", *columns], rows)


def _contrasts(single, dev):
    rows = []
    for a, b in CONTRASTS:
        f1 = treeshift.compare(dev, single[a]["parses"], single[b]["parses"]).scores["f1"]
        rows.append([a, b, f1.difference, p_value(f1.p_value)])
    return table("Dev, gold tags, by 10,000 shuffles", ["from", "to", "F1 gain", "p"], rows)


def _ensembles(ensembles, baseline, dev):
    rows = []
    for name, run in ensembles.items():
        scores = treeshift.compare(dev, baseline, run["parses"]).scores
        figures = [scores[metric].b for metric in BRACKETS]
        tests = [p_value(scores[metric].p_value) for metric in BRACKETS]
        trees = zip(treeshift.read(baseline), treeshift.read(run["parses"]), strict=True)
        changed = sum(a != b for a, b in trees)
        rows.append([name, *figures, scores["f1"].difference, *tests, failed(run), changed])
    columns = ["ensemble", "LR", "LP", "F1", "F1 gain", "p, LR", "p, LP", "p, F1", "failed"]
    columns.append("trees unlike the SVM's")
    return table("Section 4.2: dev, gold tags, against the SVM by 10,000 shuffles", columns, rows)


def _test(train, test, automatic):
    rows, recipes = [], {name: (SINGLE | ENSEMBLES)[name] for name in TESTED}
    for tags, given in (("gold", test), ("automatic", automatic)):
        for name, run in runs(recipes, train, given).items():
            scores = treeshift.evaluate(test, run["parses"])
            short = scores.cutoffs[LONGEST]
            figures = [*map(short.get, BRACKETS), scores.cutoffs[100]["f1"], scores.f1]
            rows.append([name, tags, short["tagging_accuracy"], *figures, speed(run)])
    columns = ["tags", "POS", "LR", "LP", "F1", "F1 to 100 words", "F1, all", "words a second"]
    heading = f"Tables 3 to 5: test, up to {LONGEST} words unless stated"
    return table(heading, ["model", *columns], rows)
