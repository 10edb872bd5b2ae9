"""The papers' models, trained through `treeshift.experiment`, and their tables."""

import os
import re

import treeshift
from benchmarks.measure import work
from benchmarks.store import made

_FAILURES = re.compile(r"([\d,]+) of [\d,]+ parses failed")


def runs(recipes, train, test, gold_tags=True, **options):
    """A run for each of the named recipes. It parses `test` with the tags that are there."""
    result = treeshift.experiment(
        train,
        dev=test,
        recipe=list(recipes.values()),
        gold_tags=gold_tags,
        output=work("papers"),
        jobs=os.cpu_count() or 1,
        **options,
    )
    return {name: row["runs"][0] for name, row in zip(recipes, result.rows, strict=True)}


def tagged(recipe, train, test, folds):
    """The words of `test` with the tags of the recipe's tagger. Its trees are of no use."""
    # A model always has a parser, and this one is the cheapest.
    text = (
        f'base = "{recipe}"\nclassifier = "perceptron"\nfeatures = "basic"\ntwo_stage = true\n'
        f"beam = 1\nepochs = 1\n[tagger]\nfolds = {folds}\n"
        "[tokens]\nepochs = 1\n[sentences]\nepochs = 1\n"
    )
    settings = made(f"papers/{recipe}-tagger.toml", lambda target: target.write_text(text))
    return runs({recipe: settings}, train, test, gold_tags=False)[recipe]["parses"]


def failed(run):
    counts = filter(None, map(_FAILURES.search, run["warnings"]))
    return sum(int(count[1].replace(",", "")) for count in counts)


def speed(run):
    return f"{run['words_a_second']:,.0f}"


def size_of(treebank):
    lengths = [len(sentence) for sentence in treeshift.read(treebank)]
    return f"{len(lengths):,} sentences of {sum(lengths):,} words"


def table(heading, columns, rows):
    """Markdown. A float gets one decimal, and None is n/a."""

    def line(cells):
        shown = (
            "n/a" if cell is None else f"{cell:.1f}" if isinstance(cell, float) else str(cell)
            for cell in cells
        )
        return f"| {' | '.join(shown)} |"

    return "\n".join([heading, "", line(columns), "|---" * len(columns) + "|", *map(line, rows)])


def p_value(value):
    return f"{value:.3f}" if value >= 0.001 else "< 0.001"
