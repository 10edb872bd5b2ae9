"""Training and parsing, each done once. A file is named after all that went into it."""

import os
import re
import time
import warnings
from dataclasses import asdict, dataclass
from pathlib import Path

import treeshift
from benchmarks.measure import TREESHIFT, measure
from benchmarks.store import made, note, save, saved

CORES = os.cpu_count() or 1
_FAILURES = re.compile(r"([\d,]+) of [\d,]+ parses failed")


@dataclass(frozen=True)
class Parses:
    path: Path
    cpu_seconds: float
    failed: int


def trained(recipe, treebank, dev=None):
    """The recipe's parser, trained on gold tags. `dev` only adds figures to the model's record."""
    name = "+".join([recipe, treebank.stem, *([dev.stem] if dev else [])])
    return _model(
        name, [treebank, "--recipe", recipe, "--gold-tags", *(["--dev", dev] * bool(dev))]
    )


def training_cost(model):
    return saved(f"papers/{model.name}")


def _model(name, arguments):
    def train(target):
        note(f"training {name}")
        cost = measure([*TREESHIFT, "train", *arguments, "-o", target], one_core=False)
        save(f"papers/{name}.model", asdict(cost))

    return made(f"papers/{name}.model", train)


def tagged(recipe, treebank, test, folds):
    """The test file with its tags predicted by the recipe's tagger."""
    name = f"{recipe}-tagger+{treebank.stem}"
    # A model always has a parser. This one is the cheapest, and its trees are never scored.
    text = (
        f'base = "{recipe}"\nclassifier = "perceptron"\nfeatures = "basic"\ntwo_stage = true\n'
        f"beam = 1\nepochs = 1\n[tagger]\nfolds = {folds}\n"
        "[tokens]\nepochs = 1\n[sentences]\nepochs = 1\n"
    )
    settings = made(f"papers/{name}.toml", lambda target: target.write_text(text))
    return parsed(_model(name, [treebank, "--recipe", settings]), test, retag=True).path


def parsed(model, test, retag=False):
    """The time leaves out reading, writing and loading the model."""
    name = f"papers/{model.stem}@{test.stem}.parsed"

    def parse(target):
        note(f"parsing {test.stem} with {model.stem}")
        parser = treeshift.load(model)
        given = [sentence.unparsed() for sentence in treeshift.read(test)]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            list(parser.parse(given[:1], retag=retag))  # Loads the kernels.
            caught.clear()
            start = time.process_time()
            trees = list(parser.parse(given, retag=retag, jobs=CORES))
            seconds = time.process_time() - start
        counts = (_FAILURES.search(str(warning.message)) for warning in caught)
        failed = sum(int(count[1].replace(",", "")) for count in counts if count)
        treeshift.write(trees, target)
        save(name, {"cpu_seconds": seconds, "failed": failed})

    return Parses(made(name, parse), **saved(name))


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
