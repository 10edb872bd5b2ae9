"""Altered copies of sentences, of kinds that edited text has too few of."""

import itertools
import random
from collections import Counter

from treeshift import Sentence

_LONGEST, _LEAST_AS_VERB = 10, 2
_PRESENT = ("VB", "VBP", "VBZ")
_OF_CLAUSES = ("ccomp", "xcomp", "expl", "iobj")
_CONTRACTED = {"has": "'s", "is": "'s", "had": "'d", "would": "'d"}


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


def contracted(sentences, chance):
    """Yield copies with `'s` or `'d`, which each stand for two verbs. They lose any brackets."""
    for sentence in filter(is_plain, sentences):
        for before, word in itertools.pairwise(sentence.words):
            is_contractible = before.upos in ("PRON", "PROPN") and before.misc == "_"
            is_wanted = word.form != "is" or chance.random() < 0.3
            if word.form in _CONTRACTED and word.upos == "AUX" and is_contractible and is_wanted:
                copy = respelt(sentence, {word.id: _CONTRACTED[word.form]})
                copy.words[before.id - 1].misc = "SpaceAfter=No"
                yield copy


def is_plain(sentence):
    """Whether each of its tokens is one word."""
    return all(line[0] == "#" for _, line in sentence.other_lines)


def respelt(sentence, forms):
    copy = sentence.copy()
    copy.other_lines = []
    for word in copy.words:
        word.form, word.deps = forms.get(word.id, word.form), "_"
    copy.other_lines = [(0, f"# text = {copy.text}")]
    return copy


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
