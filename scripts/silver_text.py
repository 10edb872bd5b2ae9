"""Choosing the English sentences that a teacher labels, since labelling them all takes too long.

Treebanks have few questions, commands, headlines, contractions and crossing arcs, and a small model
errs most on short sentences, rare words, and words that are both noun and verb. So those are the
likelier to be drawn, and so are the sentences of small files.
"""

import gzip
import itertools
import random
import re
from collections import Counter
from pathlib import Path

_SENTENCE_END = re.compile(
    r"(?:(?<=[a-z\d)\]%][.!?])|(?<=[a-z][.!?][\"”)]))(?<!\b[A-Z][a-z]\.)(?<!\b(?:Mrs|Fig)\.)"
    r" +(?=[A-Z\"“][a-zA-Z'’ ])"
)
_WORD = re.compile(r"[a-z]+")
_SHORT, _LONGEST = 9, 60
_RARE = range(10, 300)
_ASKING = r"\b(?:who|whom|what|which|where|how)\b"
_KINDS = {
    "question": (2.5, r"\?\W*$"),
    "headline": (1.5, r"^\w+(?: [\w'’,:-]+){2,11}$"),
    "contraction": (1.3, r"\w['’](?:d|ll|re|ve|m)\b|\b(?:s?he|it|that|who|there)['’]s\b"),
    "stranded preposition": (6, rf"{_ASKING}.* (?:to|for|in|from|with|about|at|on|of|by)[?.,]"),
    "fronted object": (4, rf"{_ASKING}.{{0,30}} (?:do|does|did|would) \w+ (?:think|say|\w+ to)\b"),
}
"""How many times likelier each kind is to be drawn. The last two mostly have a crossing arc."""


def choose(folder: Path, words: int, held_out: str = "") -> list[str]:
    """Sentences of about so many words in all, none of which is in the text `held_out`.

    The likeliest come first, so any first part of the list is rich in what treebanks lack.
    """
    files = [_sentences(path) for path in sorted(folder.iterdir())]
    weight = _weigher(itertools.chain(*files))
    chance = random.Random(0)
    waits = {
        sentence: chance.expovariate(weight(sentence) / len(file) ** 0.5)
        for file in files
        for sentence in file
    }
    held_out = _letters(held_out)
    drawn = [each for each in sorted(waits, key=waits.get) if _letters(each) not in held_out]
    totals = itertools.accumulate(len(sentence.split()) for sentence in drawn)
    return [sentence for sentence, total in zip(drawn, totals, strict=True) if total <= words]


def _weigher(sentences):
    counts, after = Counter(), {"to": Counter(), "the": Counter()}
    for sentence in sentences:
        found = _WORD.findall(sentence.lower())
        counts.update(found)
        for before, word in itertools.pairwise(found):
            if before in after:
                after[before][word] += 1
    verbs, nouns = (
        {word for word, count in after[cue].items() if count >= max(0.08 * counts[word], 3)}
        for cue in ("to", "the")
    )
    ambiguous = {word + ending for word in verbs & nouns for ending in ("", "s")}
    rare = {word for word, count in counts.items() if count in _RARE}
    kinds = [(factor, re.compile(pattern)) for factor, pattern in _KINDS.values()]

    def weight(sentence: str) -> float:
        sentence = sentence.lower()
        found = _WORD.findall(sentence) or [""]
        result = 0.3 + sum(2 * (word in ambiguous) + (word in rare) for word in found) / len(found)
        if len(found) <= _SHORT:
            result *= 1.5
        if found[0] in verbs:  # A command, as a rule.
            result *= 2
        for factor, pattern in kinds:
            if pattern.search(sentence):
                result *= factor
        return result

    return weight


def _letters(text: str) -> str:
    return "".join(_WORD.findall(text.lower()))


def _sentences(path: Path) -> list[str]:
    """Split only where a stop plainly ends a sentence."""
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as lines:
        found = (part for line in lines for part in _SENTENCE_END.split(line.strip()))
        return [sentence for sentence in found if 0 < sentence.count(" ") < _LONGEST]
