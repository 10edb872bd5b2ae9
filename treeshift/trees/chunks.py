"""Noun chunks: noun phrases without the clauses and prepositional phrases that follow them."""

from treeshift.trees.constituent import Constituent
from treeshift.trees.preparation import base_label
from treeshift.trees.spans import Span
from treeshift.trees.word import Word, Words

_NOMINAL_TAGS = {"NOUN", "PROPN", "PRON"}
_MODIFIERS = {"amod", "clf", "compound", "det", "fixed", "flat", "goeswith", "nummod", "nmod:poss"}


def dependency_chunks(words: Words) -> list[Span]:
    """Each noun or pronoun with its modifiers, by the tags and labels of Universal Dependencies."""
    dependents, spans = words.dependents(), []
    for number, word in enumerate(words, 1):
        if word.head is None or word.upos not in _NOMINAL_TAGS:
            continue
        first = last = number
        for child in dependents.get(number, ()):
            if _is_modifier(words[child - 1]):
                first = min(first, words[child - 1].subtree[0].id)
        # What follows is taken only as far as it is modifiers, and their adverbs.
        for ahead in range(number + 1, len(words) + 1):
            following = words[ahead - 1]
            if _is_modifier(following) and number <= (following.head or 0) < ahead:
                last = ahead
            elif not (following.deprel == "advmod" and following.head == ahead + 1):
                break
        spans.append((first, -last, number))
    chunks, reached = [], 0
    for first, last, number in sorted(spans):  # Of chunks that overlap, the outer one comes first.
        if first > reached:
            chunks.append(Span(words[first - 1 : -last], words[number - 1]))
            reached = -last
    return chunks


def _is_modifier(word: Word) -> bool:
    return word.deprel in _MODIFIERS or word.deprel.partition(":")[0] in _MODIFIERS


def constituent_chunks(tree: Constituent) -> list[Span]:
    """The noun phrases that hold no other, but for a possessor."""
    chunks, waiting = [], [tree]
    while waiting:
        node = waiting.pop()
        if _is_noun_phrase(node) and not _has_inner_noun_phrase(node):
            if node.words:
                chunks.append(Span(node.words, node.head))
        else:
            waiting += reversed(node.children)
    return chunks


def _is_noun_phrase(node: Constituent) -> bool:
    return not node.is_leaf and base_label(node.label) == "NP"


def _has_inner_noun_phrase(node: Constituent) -> bool:
    children = (each for each in node.children if each.leaves()[-1].label != "POS")
    return any(_is_noun_phrase(each) for child in children for each in child.walk())
