"""Scores on other treebanks, with the `default` recipe and no other settings.

python -m benchmarks.languages [NAME ...]
"""

import sys

import treeshift
from benchmarks.measure import treebank
from treeshift.stages.tokenizer.gold_text import running_text

FROM_TEXT = (
    "pt_bosque",
    "fr_sequoia",
    "ja_gsd",
    "zh_gsd2016",
    "th_tud",
    "ko_gsd",
    "vi_vtb",
    "he_iahltwiki",
)
WITH_GOLD_TAGS = {
    "hungarian": ("hu_szeged-{}.conllu", "las"),
    "sinica": ("sinica-{}.mrg", "f1"),
    "craft": ("craft-{}.mrg", "f1"),
}


def splits(pattern):
    return [list(treeshift.read(treebank(pattern.format(split)))) for split in ("train", "dev")]


def run(name):
    if name in WITH_GOLD_TAGS:
        pattern, metric = WITH_GOLD_TAGS[name]
        train, dev = splits(pattern)
        scores = treeshift.evaluate(dev, treeshift.train(train, gold_tags=True).parse(dev))
        return {metric: getattr(scores, metric)}
    train, dev = splits(f"ud/{name}-{{}}.conllu.gz")
    scores = treeshift.evaluate(dev, treeshift.train(train).parse(running_text(dev)))
    return {each: getattr(scores, each) for each in ("words", "sentences", "upos", "lemmas", "las")}


if __name__ == "__main__":
    for name in sys.argv[1:] or (*FROM_TEXT, *WITH_GOLD_TAGS):
        scores = ", ".join(f"{metric} {value:.1f}" for metric, value in run(name).items())
        print(f"{name}: {scores}", flush=True)
