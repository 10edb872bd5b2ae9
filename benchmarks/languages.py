"""Scores on other treebanks: those of Universal Dependencies from raw text, with `get`'s recipes.

    python -m benchmarks.languages [NAME ...] [--recipe compact]... [--seeds 3] [--jobs 2]

Finished runs are kept in the work folder, so a run that is stopped goes on where it left off.
"""

import argparse
import logging
import statistics

import treeshift
from benchmarks.measure import treebank, work
from treeshift.training.get import recipe_for

WITH_GOLD_TAGS = {
    "hungarian": "hu_szeged-{}.conllu",
    "sinica": "sinica-{}.mrg",
    "craft": "craft-{}.mrg",
}
FROM_TEXT = ("words", "sentences", "upos", "lemmas", "las")


def scores(name, recipe, **options):
    from_text = name not in WITH_GOLD_TAGS
    pattern = f"ud/{name}-{{}}.conllu.gz" if from_text else WITH_GOLD_TAGS[name]
    result = treeshift.experiment(
        treebank(pattern.format("train")),
        dev=treebank(pattern.format("dev")),
        recipe=recipe_for(recipe, name.partition("_")[0]),
        from_text=from_text,
        gold_tags=not from_text,
        output=work(f"languages/{name}"),
        **options,
    )
    (row,) = result.rows
    metrics = FROM_TEXT if from_text else [result.metric]
    means = {m: statistics.fmean(run["scores"][m] for run in row["runs"]) for m in metrics}
    return means | ({} if row["spread"] is None else {"spread": row["spread"]})


def main(words=None):
    parser = argparse.ArgumentParser("python -m benchmarks.languages", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help=f"of data/ud, or {', '.join(WITH_GOLD_TAGS)}")
    add("--recipe", action="append", help="default, compact, neural, neural-large, or a file")
    add("--seeds", type=int, default=1)
    add("--jobs", type=int, default=1)
    add("--best-epoch", action="store_true", help="let the dev split choose it, as `get` does")
    options = vars(parser.parse_args(words))
    names, recipes = options.pop("names"), options.pop("recipe") or ["default"]
    if not names:
        files = sorted(treebank("ud").glob("*-train.conllu.gz"))
        names = [*(file.name.removesuffix("-train.conllu.gz") for file in files), *WITH_GOLD_TAGS]
    for name in names:
        for recipe in recipes:
            found = scores(name, recipe, **options).items()
            print(f"{name}, {recipe}:", ", ".join(f"{m} {v:.1f}" for m, v in found), flush=True)


if __name__ == "__main__":
    logging.basicConfig(format="%(message)s")
    logging.getLogger("treeshift").setLevel(logging.INFO)
    main()
