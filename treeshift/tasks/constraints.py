"""Completing a partly annotated sentence around the arcs that it has."""

from collections import Counter

from treeshift.errors import warn
from treeshift.transitions.contract import TransitionSystem
from treeshift.transitions.dependency import SPARE_LABEL, DependencySystem
from treeshift.trees import BLANK, Sentence
from treeshift.trees.dependencies import check_tree


def check_given(sentence: Sentence, system: TransitionSystem) -> None:
    """Refuse arcs that no tree can hold, and report those that the system cannot draw."""
    assert isinstance(system, DependencySystem)
    check_tree(sentence, partial=True)
    roots = [index for index, word in enumerate(sentence.words) if word.head == 0]
    if len(roots) > 1 and not system.several_roots:
        raise sentence.error("a second root is given, but this model's trees have one", roots[1])
    if system.projective and (index := _crossing_word(sentence)) is not None:
        form, line = sentence.words[index].form, sentence.line_of(index)
        problem = f"{system.name} cannot draw the arc of {form!r}, which crosses another"
        warn(f"{problem}; it is put in after parsing", sentence.source, line)


def _crossing_word(sentence: Sentence) -> int | None:
    given = [(word.head, at) for at, word in enumerate(sentence.words) if word.head is not None]
    arcs = [(min(head, at + 1), -max(head, at + 1), at) for head, at in given]
    open_ends: list[int] = []
    for start, negated_end, index in sorted(arcs):
        while open_ends and open_ends[-1] <= start:
            open_ends.pop()
        if open_ends and open_ends[-1] < -negated_end:
            return index
        open_ends.append(-negated_end)
    return None


def restore_given(parsed: Sentence, given: Sentence, system: TransitionSystem) -> None:
    """Put back, in place, any given arc that the search lost, and keep the result a tree."""
    assert isinstance(system, DependencySystem)
    pairs = list(zip(parsed.words, given.words, strict=True))
    if any(old.head not in (None, new.head) for new, old in pairs):
        root_label = Counter(new.deprel for new, _ in pairs if new.head == 0).most_common(1)[0][0]
        predicted = [word.head or 0 for word in parsed.words]
        heads = _merged_heads([word.head for word in given.words], predicted, system.several_roots)
        for word, head in zip(parsed.words, heads, strict=True):
            if (head == 0) != (word.head == 0):
                word.deprel = SPARE_LABEL if head else root_label
            word.head = head
    for new, old in pairs:
        if old.head is not None and old.deprel != BLANK:
            new.deprel = old.deprel


def _merged_heads(given: list[int | None], predicted: list[int], several_roots: bool) -> list[int]:
    """The given heads, each predicted one that closes no cycle, and the root for the rest."""
    heads, part = list(given), list(range(len(given) + 1))

    def top(word: int) -> int:
        while part[word] != word:
            part[word] = word = part[part[word]]
        return word

    for word, head in enumerate(given, 1):
        if head:
            part[word] = head
    root = heads.index(0) + 1 if 0 in heads else 0
    for word, head in enumerate(predicted, 1):
        if heads[word - 1] is None and head and top(head) != word:
            heads[word - 1] = part[word] = head
    loose = [word for word, head in enumerate(heads, 1) if head is None]
    root = root or min(loose, key=lambda word: predicted[word - 1])
    for word in loose:
        heads[word - 1] = 0 if word == root or (several_roots and not predicted[word - 1]) else root
    return [head or 0 for head in heads]
