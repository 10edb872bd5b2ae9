"""Train the named models anew, recording the time, memory and size beside each.

    python -m benchmarks.models ewt-fast masc-default-pipeline [-- --jobs 2]

A name is a treebank, then a recipe. The model is trained with --gold-tags, unless the name ends in
-pipeline. What follows -- goes to `treeshift train`.
"""

import argparse
import sys

from benchmarks import store
from benchmarks.measure import ROOT, TREESHIFT, Unavailable, treebank, work

RECIPES = ("fast", "default", "accurate")
TREEBANKS = {"ewt": "en_ewt-train.conllu", "masc": "masc-train.mrg"}
NAMES = {
    f"{corpus}-{recipe}{suffix}": ["--recipe", recipe, *tags]
    for corpus in TREEBANKS
    for recipe in RECIPES
    for suffix, tags in (("", ["--gold-tags"]), ("-pipeline", []))
}


def path(name):
    return work(f"{name}.model")


def model(name):
    """The model's file, trained first if it is missing."""
    if not path(name).exists():
        train(name)
    return path(name)


def with_gold_tags(name):
    """The model, or its pipeline if only that is there: a pipeline keeps the tags it is given."""
    pipeline = path(f"{name}-pipeline")
    return pipeline if pipeline.exists() and not path(name).exists() else model(name)


def bundled(task="dependencies"):
    file = ROOT / "treeshift" / "models" / f"en-{task}.model"
    if not file.exists():
        raise Unavailable(f"the bundled {file.name} is absent")
    return file


def train(name, options=()):
    data = treebank(TREEBANKS[name.partition("-")[0]])
    store.train(path(name), [*TREESHIFT, "train", data, "-o", path(name), *NAMES[name], *options])


def main():
    parser = argparse.ArgumentParser(
        "python -m benchmarks.models",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="+", choices=NAMES, metavar="NAME")
    ours = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    try:
        for name in parser.parse_args(sys.argv[1:ours]).names:
            train(name, sys.argv[ours + 1 :])
    except Unavailable as problem:
        sys.exit(str(problem))


if __name__ == "__main__":
    main()
