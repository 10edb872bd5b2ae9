"""What a picture of one sentence shows, whatever it is drawn with."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from treeshift.formats.brackets import is_same
from treeshift.formats.output import visible
from treeshift.trees import BLANK, TOP, Constituent, Sentence, Word
from treeshift.trees.dependencies import check_tree
from treeshift.trees.preparation import is_empty, prepare

_MOST_WORDS = 10_000
"""A picture's area can grow with the square of the sentence's length."""


class Label(NamedTuple):
    """Text that is safe to show."""

    text: str
    is_wrong: bool = False


class Column(NamedTuple):
    form: str
    tag: Label
    is_empty: bool = False


class Link(NamedTuple):
    """An arc from head to dependent, or a bracket from its first column to its last.

    Columns count from 0. The arc of a root word starts at None.
    """

    start: int | None
    end: int
    label: Label
    is_wrong: bool = False


@dataclass
class Figure:
    """Words under `arcs` or under `tree`, and the gold arcs or brackets that they lack.

    `mistaken` has the labels and tags, parsed or gold, of all that differs.
    """

    columns: list[Column]
    arcs: list[Link] = field(default_factory=list)
    tree: Constituent | None = None
    wrong_phrases: set[int] = field(default_factory=set)
    missing: list[Link] = field(default_factory=list)
    mistaken: set[str] = field(default_factory=set)
    number: int = 1
    text: str = ""

    def label_of(self, phrase: Constituent) -> Label:
        return Label(visible(phrase.label), id(phrase) in self.wrong_phrases)

    def compared(self, found: str, gold: str) -> Label:
        if found == gold or BLANK in (found, gold):
            return _label(found)
        self.mistaken |= {found, gold}
        return Label(visible(f"{found} ≠ {gold}"), is_wrong=True)


def figures(
    sentences: Iterable[Sentence], gold: Iterable[Sentence] | None, files: tuple[str, str] | None
) -> Iterator[Figure]:
    in_parsed, in_gold = (f" in {name}" for name in files) if files else ("", "")
    for number, (sentence, truth) in enumerate(zip_longest(sentences, gold or ()), 1):
        if sentence is None:
            problem = f"gold sentence {number} has no parsed sentence to match it{in_parsed}"
            raise truth.error(problem)
        if gold is not None:
            if truth is None:
                raise sentence.error(f"sentence {number} has no gold sentence to match it{in_gold}")
            _check_pair(number, sentence, truth)
        if len(sentence) > _MOST_WORDS:
            raise sentence.error(f"a sentence of over {_MOST_WORDS:,} words is too long to draw")
        if sentence._main_tree is None:
            figure = _dependency_figure(sentence, truth)
        else:
            figure = _constituent_figure(sentence._main_tree, truth)
        figure.number, figure.text = number, visible(sentence.text)
        yield figure


def _check_pair(number: int, sentence: Sentence, gold: Sentence) -> None:
    for index, pair in enumerate(zip_longest(sentence.words, gold.words)):
        if not (all(pair) and is_same(pair[0].form, pair[1].form)):
            found, wanted = (repr(word.form) if word else "no more words" for word in pair)
            problem = f"sentence {number} has {found} where the gold sentence has {wanted}"
            raise sentence.error(problem, index if pair[0] else None)
    if sentence._main_tree is not None and gold.tree is None:
        raise gold.error(f"gold sentence {number} has no brackets to compare with")
    if sentence._main_tree is None and gold.words and all(word.head is None for word in gold.words):
        raise gold.error(f"gold sentence {number} has no dependencies to compare with")


def _dependency_figure(sentence: Sentence, gold: Sentence | None) -> Figure:
    check_tree(sentence, partial=True)
    if gold is not None:
        check_tree(gold, partial=True)
    figure = Figure([])
    truths = (sentence if gold is None else gold).words
    for index, (word, truth) in enumerate(zip(sentence.words, truths, strict=True)):
        tags = (word.xpos, truth.xpos) if word.upos == BLANK else (word.upos, truth.upos)
        figure.columns.append(Column(visible(word.form), figure.compared(*tags)))
        is_wrong = truth.head is not None and truth.head != word.head
        if is_wrong:
            figure.mistaken |= {word.deprel, truth.deprel}
            figure.missing.append(_arc(index, truth, _label(truth.deprel)))
        if word.head is not None:
            # Subtypes are ignored, as they are in the default scores.
            same = word.deprel.partition(":")[0] == truth.deprel.partition(":")[0]
            label = figure.compared(word.deprel, BLANK if same or is_wrong else truth.deprel)
            figure.arcs.append(_arc(index, word, label, is_wrong))
    return figure


def _arc(index: int, word: Word, label: Label, is_wrong: bool = False) -> Link:
    return Link(word.head - 1 if word.head else None, index, label, is_wrong)


def _constituent_figure(tree: Constituent, gold: Sentence | None) -> Figure:
    figure = Figure([])
    if gold is not None and gold.tree is not None:
        tree = prepare(tree)
        unmatched = Counter((node.label, node.span) for node in _phrases(prepare(gold.tree)))
        for node in _phrases(tree):
            unmatched[node.label, node.span] -= 1
            if unmatched[node.label, node.span] < 0:
                figure.wrong_phrases.add(id(node))
        for label, (start, end) in unmatched.elements():
            figure.missing.append(Link(start, end - 1, _label(label)))
        figure.mistaken |= {label for (label, _), count in unmatched.items() if count}
    for leaf in tree.leaves():
        gold_tag = BLANK if gold is None or is_empty(leaf) else gold.words[leaf.span[0]].tag
        form = visible(leaf.head.form) if leaf.head else ""
        figure.columns.append(Column(form, figure.compared(leaf.label, gold_tag), is_empty(leaf)))
    figure.tree = tree.children[0] if tree.label == TOP and len(tree.children) == 1 else tree
    return figure


def _phrases(tree: Constituent) -> list[Constituent]:
    return [node for node in tree.walk() if node.children and node is not tree]


def _label(text: str) -> Label:
    return Label("" if text == BLANK else visible(text))
