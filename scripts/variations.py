"""Altered copies of silver sentences, of kinds that edited text has too few of."""

import random
from collections import Counter

from treeshift import Sentence

_LONGEST, _LEAST_AS_VERB = 10, 2
_PRESENT = ("VB", "VBP", "VBZ")
_OF_CLAUSES = ("ccomp", "xcomp", "expl", "iobj")


def carelessly_typed(silver):
    """Yield each sentence in one case, or with no final stop, as web text often is."""
    chance = random.Random(0)
    for sentence in silver:
        varied = Sentence(sentence.copy().words)
        tree, last = sentence.metadata["constituency"], varied.words[-1]
        change = chance.choices([str.lower, str.upper, str], [7, 1, 2])[0]
        for word in varied.words:
            word.form = change(word.form)
        ends_plainly = tree.endswith(" (. .)))") and last.head and not last.children
        if ends_plainly and (change is str or chance.random() < 0.4):
            varied, tree = Sentence(varied.words[:-1]), tree.removesuffix(" (. .)))") + "))"
        varied.other_lines = [(0, f"# constituency = {tree}")]
        yield varied


def with_rare_verbs(silver, count):
    """Yield short sentences in which a word that is usually a noun stands for the main verb."""
    tags, with_s, frames = Counter(), {}, []
    for sentence in silver:
        tags.update((word.lemma, word.upos) for word in sentence.words)
        with_s |= {w.lemma: w.form for w in sentence.words if w.form == f"{w.lemma}s"}
        if len(sentence) <= _LONGEST and _has_plain_verb(sentence):
            frames.append(sentence)
    lemmas = [each for each in with_s if _LEAST_AS_VERB <= tags[each, "VERB"] < tags[each, "NOUN"]]
    chance = random.Random(0)
    for frame in chance.choices(frames, k=count):
        varied = Sentence(frame.copy().words)
        verb, lemma = varied.root, chance.choice(lemmas)
        form = with_s[lemma] if verb.xpos == "VBZ" else lemma
        verb.form, verb.lemma = form.capitalize() if verb.form.istitle() else form, lemma
        tree = frame.metadata["constituency"].replace(f" {frame.root.form})", f" {verb.form})", 1)
        varied.other_lines = [(0, f"# constituency = {tree}")]
        yield varied


def _has_plain_verb(sentence):
    verb = sentence.root
    is_present = verb.upos == "VERB" and verb.xpos in _PRESENT and verb.form.isalpha()
    return is_present and not any(child.deprel in _OF_CLAUSES for child in verb.children)
