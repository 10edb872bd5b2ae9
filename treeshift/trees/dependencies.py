"""Dependency trees as lists of heads: `heads[i]` is the head of word `i + 1`, and 0 the root."""

from collections.abc import Iterator, Sequence

from treeshift.errors import InputError
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import BLANK

_CYCLE_WORDS_SHOWN = 10


def heads_of(sentence: Sentence) -> list[int]:
    """The head of every word. It is an error for one to be missing or outside the sentence."""
    for fault in _head_faults(sentence, partial=False):
        raise fault
    return [word.head or 0 for word in sentence.words]


def dependents_of(heads: Sequence[int]) -> list[list[int]]:
    """The dependents of the root, then those of each word, from left to right."""
    dependents: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word, head in enumerate(heads, 1):
        dependents[head].append(word)
    return dependents


def top_down(dependents: Sequence[Sequence[int]]) -> list[int]:
    """The words that the root reaches, level by level."""
    order = list(dependents[0])
    for word in order:
        order.extend(dependents[word])
    return order


def check_tree(sentence: Sentence, partial: bool = False) -> None:
    """Refuse a sentence that is not a labelled tree. Several roots are accepted."""
    for fault in tree_faults(sentence, partial):
        raise fault


def tree_faults(sentence: Sentence, partial: bool = False) -> Iterator[InputError]:
    """All that keeps the arcs from being a tree. A `partial` one may lack heads and labels."""
    words = sentence.words
    yield from _head_faults(sentence, partial)
    for index, word in enumerate(words):
        if word.deprel in (BLANK, "") and word.head is not None and not partial:
            problem = f"{word.form!r} has no DEPREL, but a labelled tree is needed here"
            yield sentence.error(problem, index)
    for cycle in _cycles([word.head for word in words]):
        names = [f"{word} {words[word - 1].form!r}" for word in cycle]
        if len(names) > _CYCLE_WORDS_SHOWN:
            names[_CYCLE_WORDS_SHOWN:] = ["..."]
        path = " -> ".join([*names, names[0]])
        yield sentence.error(f"the heads form a cycle: {path}", cycle[0] - 1)


def _head_faults(sentence: Sentence, partial: bool) -> Iterator[InputError]:
    length = len(sentence)
    for index, word in enumerate(sentence.words):
        if word.head is None and not partial:
            problem = f"{word.form!r} has no HEAD, but a complete tree is needed here"
            yield sentence.error(problem, index)
        elif not 0 <= (word.head or 0) <= length:
            problem = f"the HEAD of {word.form!r} is {word.head}, but the last word is {length}"
            yield sentence.error(problem, index)


def _cycles(heads: Sequence[int | None]) -> list[list[int]]:
    """The words of each cycle, from its leftmost, each followed by its head."""
    unseen, cycles = dict(enumerate(heads, 1)), []
    for start in range(1, len(heads) + 1):
        path, word = [], start
        while word in unseen:
            path.append(word)
            word = unseen.pop(word) or 0
        if word in path:
            cycle = path[path.index(word) :]
            first = cycle.index(min(cycle))
            cycles.append(cycle[first:] + cycle[:first])
    return sorted(cycles)


def with_arcs(sentence: Sentence, heads: Sequence[int], labels: Sequence[str]) -> Sentence:
    """A copy of the sentence with other arcs. A phrase-structure tree points to the new words."""
    copy = sentence.copy()
    for word, head, label in zip(copy.words, heads, labels, strict=True):
        word.head, word.deprel = head, label
    return copy
