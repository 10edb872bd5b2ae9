"""The figures of docs/treebanks.md: suspects, partial trees and calibration, over three seeds.

python -m benchmarks.treebanks [suspects] [partial] [calibration]
"""

import random
import statistics
import sys

import treeshift
from benchmarks.measure import treebank

SEEDS = range(3)
PLANTED_SHARE, TOP = 0.05, 100
SUSPECTS = (
    ("hu_szeged", "random", "folds"),
    ("hu_szeged", "subtle", "folds"),
    ("hu_szeged", "random", "a model of the training split"),
    ("en_ewt", "random", "folds"),
)


def read(name):
    return list(treeshift.read(treebank(f"{name}.conllu")))


def words_of(sentences):
    return [word for sentence in sentences for word in sentence.words]


def trained(sentences, seed, **options):
    return treeshift.train(sentences, gold_tags=True, seed=seed, **options)


def show(title, figures):
    each = ", ".join(f"{figure:.1f}" for figure in figures)
    print(f"{title}: {statistics.mean(figures):.1f} ({each})", flush=True)


def plant(sentences, chance, is_subtle):
    """Spoil the head or the label of some words, keep each sentence a tree, and give their lines.

    A subtle label is that of another word with the same tag, and a subtle head is a near one.
    """
    words, lines = words_of(sentences), set()
    places = [(s, word) for s in sentences for word in s.words if word.head]
    for sentence, word in chance.sample(places, round(PLANTED_SHARE * len(words))):
        barred = {word.head, *(below.id for below in word.subtree)}
        heads = [other.id for other in sentence.words if other.id not in barred]
        if is_subtle:
            heads = sorted(heads, key=lambda head: abs(head - word.id))[:3]
        others = [each for each in words if each.head and each.deprel != word.deprel]
        alike = [each for each in others if is_subtle and each.upos == word.upos]
        if heads and chance.random() < 0.5:
            word.head = chance.choice(heads)
        else:
            word.deprel = chance.choice(alike or others).deprel
        lines.add(sentence.line_of(word.id - 1))
    return lines


def planted_among_suspects(name, seed, is_subtle, model):
    sentences = read(f"{name}-dev")
    lines = plant(sentences, random.Random(seed), is_subtle)
    found = treeshift.check(sentences, suspects=TOP, model=model).suspects
    return sum(suspect["line"] in lines for suspect in found)


def suspects():
    """With folds, the judges learn from the spoilt dev split itself, and are then thrown away."""
    for name, kind, judge in SUSPECTS:
        model = None if judge == "folds" else trained(read(f"{name}-train"), 0, recipe="fast")
        counts = [planted_among_suspects(name, seed, kind == "subtle", model) for seed in SEEDS]
        show(f"{name}, {kind} errors, {judge}, planted in the top {TOP}", counts)


def partial():
    dev = read("hu_szeged-dev")
    scores = {"all arcs": [], "half of the sentences": [], "half of the arcs": []}
    for seed in SEEDS:
        chance, whole = random.Random(seed), read("hu_szeged-train")
        gapped = [sentence.copy() for sentence in whole]
        for word in chance.sample(words := words_of(gapped), len(words) // 2):
            word.head, word.deprel = None, "_"
        treebanks = whole, chance.sample(whole, len(whole) // 2), gapped
        for found, sentences in zip(scores.values(), treebanks, strict=True):
            parser = trained(sentences, seed, partial=True)
            found.append(treeshift.evaluate(dev, parser.parse(dev)).las)
    for title, found in scores.items():
        show(f"hu_szeged, {title}, LAS", found)


def calibration():
    for name in ("hu_szeged", "en_ewt"):
        whole, dev, claimed, right = read(f"{name}-train"), read(f"{name}-dev"), [], []
        for seed in SEEDS:
            parser = trained(random.Random(seed).sample(whole, 100), seed)
            parsed = list(parser.parse(dev, confidence=True))
            claimed.append(100 * statistics.mean(word.confidence for word in words_of(parsed)))
            right.append(treeshift.evaluate(dev, parsed, full_labels=True).las)
        show(f"{name}, 100 sentences, claimed", claimed)
        show(f"{name}, 100 sentences, right", right)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (suspects, partial, calibration)}
    for asked in sys.argv[1:] or parts:
        parts[asked]()
