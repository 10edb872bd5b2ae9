"""Crossing arcs: finding them, lifting them, and putting them back.

`heads[i]` is the head of word `i + 1`, and the heads must form a tree. The root, 0, stands
before the first word, so an arc that passes over a root word crosses that word's own arc.
"""

import heapq
from bisect import insort
from collections.abc import Sequence

from treeshift.trees.dependencies import check_tree, dependents_of, heads_of, top_down, with_arcs
from treeshift.trees.sentence import Sentence

SEPARATOR = "\t"
"""Joins a lifted word's label to its true head's. No column of a CoNLL file can hold a tab."""

_SEARCH_WORDS = 256
"""How many words `decode` tries as the true head, which keeps it linear on any input."""


def projective_order(heads: Sequence[int]) -> list[int]:
    """The place of each word, from 1, in the order that would leave no arcs crossing."""
    dependents = dependents_of(heads)
    places, placed = [0] * len(heads), 0
    # A positive entry is a subtree to open; a negative one is the word itself.
    waiting = dependents[0][::-1]
    while waiting:
        word = waiting.pop()
        if word < 0:
            placed += 1
            places[-word - 1] = placed
        else:
            family = dependents[word]
            insort(family, -word, key=abs)
            waiting.extend(reversed(family))
    return places


def is_projective(heads: Sequence[int]) -> bool:
    """Whether no two arcs cross."""
    return projective_order(heads) == list(range(1, len(heads) + 1))


def non_projective(heads: Sequence[int]) -> set[int]:
    """The words whose arc passes over one that does not descend from their head."""
    subtree = _subtrees(heads)
    arcs = ((word, head) for word, head in enumerate(heads, 1) if head)
    return {word for word, head in arcs if not _run_of_bits(subtree[head], head) >> word & 1}


def maximal_projective_components(heads: Sequence[int]) -> list[int]:
    """For each word, the top word of the subtree that arc-standard builds round it with no swap.

    The lazy oracle of Nivre, Kuhlmann and Hall (2009) puts off a swap while the top of the stack
    and the next word are in the same component.
    """
    missing = [len(family) for family in dependents_of(heads)]
    attached: list[int] = []
    stack: list[int] = []
    for word in range(1, len(heads) + 1):
        stack.append(word)
        while len(stack) > 1:
            left, right = stack[-2:]
            if heads[left - 1] == right and not missing[left]:
                attached.append(stack.pop(-2))
            elif heads[right - 1] == left and not missing[right]:
                attached.append(stack.pop())
            else:
                break
            missing[stack[-1]] -= 1
    components = list(range(1, len(heads) + 1))
    for word in reversed(attached):
        components[word - 1] = components[heads[word - 1] - 1]
    return components


def lift(sentence: Sentence) -> Sentence:
    """A copy with no crossing arcs, or the sentence itself if it has none."""
    heads = heads_of(sentence)
    if is_projective(heads):
        return sentence
    return with_arcs(sentence, _lifted(heads), [word.deprel for word in sentence.words])


def count_lifted(sentence: Sentence) -> int:
    """How many arcs `lift` moves."""
    check_tree(sentence)
    return sum(a.head != b.head for a, b in zip(sentence.words, lift(sentence).words, strict=True))


def encode(sentence: Sentence) -> Sentence:
    """Like `lift`, but a lifted word's label also names the label of its true head.

    This is the Head scheme of Nivre and Nilsson (2005). A word lifted to the root is not marked.
    """
    lifted = lift(sentence)
    for old, new in zip(sentence.words, lifted.words, strict=True):
        if old.head and new.head not in (old.head, 0):
            new.deprel += SEPARATOR + sentence.words[old.head - 1].deprel
    return lifted


def decode(heads: list[int], labels: list[str]) -> None:
    """Undo `encode` in place. The result is a tree with the same roots and no marked label."""
    if SEPARATOR not in "".join(labels):
        return
    dependents = dependents_of(heads)
    marked = []
    for word in top_down(dependents):
        labels[word - 1], mark, head_label = labels[word - 1].partition(SEPARATOR)
        if mark and heads[word - 1]:
            marked.append((word, head_label))
    # A true head may come within reach only once it has itself been lowered.
    for _ in range(2):
        unplaced = []
        for word, head_label in marked:
            head = _search(heads[word - 1], word, head_label, dependents, labels)
            if head is None:
                unplaced.append((word, head_label))
            else:
                dependents[heads[word - 1]].remove(word)
                insort(dependents[head], word)
                heads[word - 1] = head
        marked = unplaced


def _search(
    top: int, word: int, label: str, dependents: list[list[int]], labels: list[str]
) -> int | None:
    """The first word with `label` below `top`, breadth first, outside the subtree of `word`."""
    queue = dependents[top][:_SEARCH_WORDS]
    for candidate in queue:
        if candidate != word:
            if labels[candidate - 1] == label:
                return candidate
            queue += dependents[candidate][: _SEARCH_WORDS - len(queue)]
    return None


def _lifted(original: Sequence[int]) -> list[int]:
    """Move the shortest non-projective arc up to its head's head, until none is left."""
    heads, subtree = list(original), _subtrees(original)
    unqueued_dependents = [0] * len(subtree)
    for word in range(1, len(subtree)):
        unqueued_dependents[heads[word - 1]] |= 1 << word
    queue: list[tuple[int, int]] = []

    def queue_crossing_arcs(head: int) -> None:
        crossing = unqueued_dependents[head] & ~_run_of_bits(subtree[head], head)
        unqueued_dependents[head] ^= crossing
        while crossing:
            word = crossing.bit_length() - 1
            crossing ^= 1 << word
            heapq.heappush(queue, (abs(head - word), word))

    for head in range(1, len(subtree)):
        queue_crossing_arcs(head)
    # Subtrees only shrink, so an arc in the queue stays non-projective until its turn comes.
    while queue:
        _, word = heapq.heappop(queue)
        old = heads[word - 1]
        new = heads[word - 1] = heads[old - 1]
        subtree[old] ^= subtree[word]
        unqueued_dependents[new] |= 1 << word
        queue_crossing_arcs(old)
        queue_crossing_arcs(new)
    return heads


def _subtrees(heads: Sequence[int]) -> list[int]:
    """Sets of words are the bits of integers, so that a whole subtree moves in one operation."""
    subtree = [1 << word for word in range(len(heads) + 1)]
    for word in reversed(top_down(dependents_of(heads))):
        subtree[heads[word - 1]] |= subtree[word]
    return subtree


def _run_of_bits(bits: int, place: int) -> int:
    """The unbroken run of ones in `bits` that includes bit `place`."""
    start = (~bits & ((1 << place) - 1)).bit_length()
    return bits & ~(bits + (1 << start))
