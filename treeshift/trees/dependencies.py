"""Dependency trees as lists of heads: `heads[i]` is the head of word `i + 1`, and 0 the root."""

from collections.abc import Sequence

from treeshift.trees.sentence import Sentence
from treeshift.trees.word import BLANK

_CYCLE_WORDS_SHOWN = 10


def heads_of(sentence: Sentence) -> list[int]:
    """The head of every word. It is an error for one to be missing or outside the sentence."""
    heads, length = [], len(sentence.words)
    for index, word in enumerate(sentence.words):
        if word.head is None:
            problem = f"{word.form!r} has no HEAD, but a complete tree is needed here"
            raise sentence.error(problem, index)
        if not 0 <= word.head <= length:
            problem = f"the HEAD of {word.form!r} is {word.head}, but the last word is {length}"
            raise sentence.error(problem, index)
        heads.append(word.head)
    return heads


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


def check_tree(sentence: Sentence) -> None:
    """Refuse a sentence that is not a complete labelled tree. Several roots are accepted."""
    heads = heads_of(sentence)
    for index, word in enumerate(sentence.words):
        if word.deprel in (BLANK, ""):
            problem = f"{word.form!r} has no DEPREL, but a labelled tree is needed here"
            raise sentence.error(problem, index)
    if len(top_down(dependents_of(heads))) < len(heads):
        cycle = _find_cycle(heads)
        names = [f"{word} {sentence.words[word - 1].form!r}" for word in cycle]
        if len(names) > _CYCLE_WORDS_SHOWN:
            names[_CYCLE_WORDS_SHOWN:] = ["..."]
        path = " -> ".join([*names, names[0]])
        raise sentence.error(f"the heads form a cycle: {path}", cycle[0] - 1)


def check_given_heads(sentence: Sentence) -> None:
    """Refuse heads that do not fit into a tree. Heads and labels may be missing."""
    heads = [word.head or 0 for word in sentence.words]
    check_tree(with_arcs(sentence, heads, ["dep"] * len(heads)))


def _find_cycle(heads: Sequence[int]) -> list[int]:
    """The words of the leftmost cycle, each followed by its head."""
    import networkx

    graph = networkx.DiGraph(list(enumerate(heads, 1)))
    looped = [part for part in networkx.strongly_connected_components(graph) if len(part) > 1]
    first = min([*map(min, looped), *networkx.nodes_with_selfloops(graph)])
    return [word for word, _ in networkx.find_cycle(graph, first)]


def with_arcs(sentence: Sentence, heads: Sequence[int], labels: Sequence[str]) -> Sentence:
    """A copy of the sentence with other arcs. A phrase-structure tree points to the new words."""
    copy = sentence.copy()
    for word, head, label in zip(copy.words, heads, labels, strict=True):
        word.head, word.deprel = head, label
    return copy
