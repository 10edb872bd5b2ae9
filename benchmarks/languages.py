"""Scores on other treebanks, with the `default` recipe and no other settings.

python -m benchmarks.languages [hungarian hungarian-text chinese-text craft sinica]
"""

import sys

import treeshift
from benchmarks.measure import treebank

_TEXT_SCORES = ("words", "sentences", "upos", "las")


def splits(pattern):
    return [list(treeshift.read(treebank(pattern.format(split)))) for split in ("train", "dev")]


def with_gold_tags(train, dev, metric):
    scores = treeshift.evaluate(dev, treeshift.train(train, gold_tags=True).parse(dev))
    return {metric: getattr(scores, metric)}


def from_text(train, dev, between):
    text = between.join(sentence.text for sentence in dev)
    scores = treeshift.evaluate(dev, treeshift.train(train).parse(text))
    return {name: getattr(scores, name) for name in _TEXT_SCORES}


def chinese():
    """There is one file of 500 sentences. The last fifth is held out."""
    sentences = list(treeshift.read(treebank("zh_gsdsimp-dev.conllu")))
    cut = len(sentences) * 4 // 5
    return from_text(sentences[:cut], sentences[cut:], "")


RUNS = {
    "hungarian": lambda: with_gold_tags(*splits("hu_szeged-{}.conllu"), "las"),
    "hungarian-text": lambda: from_text(*splits("hu_szeged-{}.conllu"), " "),
    "chinese-text": chinese,
    "sinica": lambda: with_gold_tags(*splits("sinica-{}.mrg"), "f1"),
    "craft": lambda: with_gold_tags(*splits("craft-{}.mrg"), "f1"),
}

if __name__ == "__main__":
    for run in sys.argv[1:] or RUNS:
        scores = ", ".join(f"{name} {value:.1f}" for name, value in RUNS[run]().items())
        print(f"{run}: {scores}", flush=True)
