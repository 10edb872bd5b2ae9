"""Counting the words, tags and arcs that a dependency parse got right."""

import re
from collections import Counter
from functools import lru_cache
from itertools import chain, product

from treeshift.evaluation.convention import Convention
from treeshift.evaluation.segmentation import Place, Segment
from treeshift.evaluation.tallies import Tally
from treeshift.trees import BLANK
from treeshift.trees.word import edges_in

# The inventories of Universal Dependencies that the CoNLL 2018 metrics rest on.
_FUNCTION_RELATIONS = frozenset("aux case cc clf cop det mark".split())
_CONTENT_RELATIONS = frozenset(
    "acl advcl advmod amod appos ccomp compound conj csubj dep discourse dislocated expl fixed "
    "flat goeswith iobj list nmod nsubj nummod obj obl orphan parataxis reparandum root vocative "
    "xcomp".split()
)
UNIVERSAL_RELATIONS = _FUNCTION_RELATIONS | _CONTENT_RELATIONS | {"punct"}
_FEATURES = frozenset(
    "Abbr Animacy Aspect Case Definite Degree Evident Foreign Gender Mood NumType Number Person "
    "Polarity Polite Poss PronType Reflex Tense VerbForm Voice".split()
)
_WHOLLY_RIGHT = frozenset({"arc", "upos", "features"})
_SUBTYPES = re.compile(":[^>]*")


def attachment_tally(gold: Segment, convention: Convention) -> Tally:
    scored = [number for number, word in gold.words.items() if convention.counts(word)]
    guesses = [gold.partners[number] for number in scored if number in gold.partners]
    guesses += [(s, number) for s, number in gold.extras if convention.counts(s.words[number])]
    merits = {number: _merits(gold, number, convention) for number in scored}
    counts = Counter(chain.from_iterable(merits.values()))
    counts.update(gold.counts)
    sides = {"gold": [gold.words[n] for n in scored], "system": [s.words[n] for s, n in guesses]}
    for side, words in sides.items():
        counts[f"{side}_words"] = len(words)
        counts[f"{side}_content"] = sum(convention.relation(w) in _CONTENT_RELATIONS for w in words)
        counts[f"{side}_edges"] = sum(len(edges_in(word.deps)) for word in words)
    counts["roots"] = sum(word.head == 0 for word in sides["gold"])
    counts["non_roots"] = len(scored) - counts["roots"]
    right_content = [number for number in scored if "clas" in merits[number]]
    counts["mlas"] = sum(_earns_mlas(gold, number, merits, convention) for number in right_content)
    if scored:
        counts["scored_sentences"] = 1
        counts["right_trees"] = int(counts["head"] == len(scored) == len(guesses))

    parts: list[tuple[str | int, str]] = []
    if convention.by == "confusion":
        for number in (n for n in scored if "word" in merits[n] and "label" not in merits[n]):
            wanted, found = (_row(at, convention) for at in ((gold, number), gold.partners[number]))
            parts.append((f"{wanted} -> {found}", "count"))
    elif convention.by not in (None, "length"):
        # A right arc goes in gold's row, though the words round it may put it in another.
        right = {gold.partners[n]: (gold, n) for n in scored if "arc" in merits[n]}
        parts += [(_row((gold, number), convention), "gold") for number in scored]
        parts += [(_row(right.get(guess, guess), convention), "system") for guess in guesses]
        parts += [(_row(place, convention), "matched") for place in right.values()]
    return Tally(len(gold.words), counts, parts, list(merits.values()))


def _row(place: Place, convention: Convention) -> str | int:
    segment, number = place
    word = segment.words[number]
    if convention.by == "crossing":
        return number in segment.crossing
    if convention.by == "arc-length":
        return abs(word.head - number) if word.head else 0
    return convention.label(word)


def _merits(gold: Segment, number: int, convention: Convention) -> list[str]:
    """Name each respect in which a gold word's partner agrees with it."""
    if number not in gold.partners:
        return []
    system, at = gold.partners[number]
    wanted, found = gold.words[number], system.words[at]
    merits = ["word"]
    if wanted.upos == found.upos:
        merits.append("upos")
    if wanted.xpos == found.xpos:
        merits.append("xpos")
    if _universal_features(wanted.feats) == _universal_features(found.feats):
        merits.append("features")
    if lemma := wanted.lemma in (found.lemma, BLANK):
        merits.append("lemma")
    label = wanted.deprel == found.deprel or convention.label(wanted) == convention.label(found)
    if label:
        merits.append("label")
    if _is_same_head(gold, wanted.head, system, found.head):
        merits += ["head", "non_root" if wanted.head else "root"]
        if label:
            merits.append("arc")
        if label and convention.relation(wanted) in _CONTENT_RELATIONS:
            merits += ["clas", "blex"] if lemma else ["clas"]
    # As in the IWPT 2020 task. A label may be a path, such as `conj:and>obj`.
    for (head, a), (guess, b) in product(edges_in(wanted.deps), edges_in(found.deps)):
        is_alike = a == b or _SUBTYPES.sub("", a) == _SUBTYPES.sub("", b)
        if is_alike and _is_same_head(gold, head, system, guess):
            merits += ["eulas", "elas"] if a == b else ["eulas"]
    return merits


def _is_same_head(gold: Segment, head: int | None, system: Segment, guess: int | None) -> bool:
    return gold.partners.get(head) == (system, guess) if head else guess == 0


def _earns_mlas(
    gold: Segment, number: int, merits: dict[int, list[str]], convention: Convention
) -> bool:
    """A content word is wholly right, as are all of its function words, and it has no others."""
    wanted = _function_words(gold, number, convention)
    for each in (number, *wanted):
        if not _WHOLLY_RIGHT.issubset(merits.get(each, ())):
            return False
    return len(wanted) == len(_function_words(*gold.partners[number], convention))


def _function_words(side: Segment, head: int, convention: Convention) -> list[int]:
    dependents = side.dependents[head]
    return [n for n in dependents if convention.relation(side.words[n]) in _FUNCTION_RELATIONS]


@lru_cache(maxsize=4096)
def _universal_features(feats: str) -> tuple[str, ...]:
    """The universal features of a FEATS column, in a fixed order."""
    return tuple(sorted(pair for pair in feats.split("|") if pair.partition("=")[0] in _FEATURES))
