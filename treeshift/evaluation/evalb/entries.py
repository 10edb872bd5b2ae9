"""EVALB's view of a file: a sentence a line, where a blank line is a parse that failed."""

import os
from collections.abc import Iterator
from itertools import chain, groupby
from typing import NamedTuple

from treeshift.errors import InputError
from treeshift.evaluation.pairing import Side, Treebank, sentences_of
from treeshift.formats import literal_trees
from treeshift.formats.cutting import WORD_A_LINE
from treeshift.formats.source import Source, sources
from treeshift.trees import Constituent, Sentence, Word

_NO_BRACKETS = "there are no brackets here, and an EVALB parameter file scores only those"


class Entry(NamedTuple):
    """The trees that begin on one line, as typed."""

    trees: list[Constituent]
    source: str | None
    line: int | None

    def sentence(self, forms: list[str] | None = None) -> Sentence:
        """The entry's place, with its words or the given ones, for an error to quote."""
        typed = (leaf.head for tree in self.trees for leaf in tree.leaves() if leaf.head)
        words = list(typed if forms is None else map(Word, forms))
        return Sentence(words, source=self.source, line=self.line, one_line=True)


class _Layout(Source):
    """A source that notes, as it is read, how many lines it has and whether a tree spans two."""

    def __init__(self, source: Source) -> None:
        super().__init__(source.name)
        self._source = source
        self.lines = 0
        self.tree_a_line = True

    def chunks(self) -> Iterator[bytes]:
        depth = 0
        for chunk in self._source.chunks():
            *whole, unfinished = chunk.split(b"\n")
            self.lines += len(whole)
            for line in whole:
                self.tree_a_line &= depth + line.count(b"(") == line.count(b")")
                depth = 0
            depth += unfinished.count(b"(") - unfinished.count(b")")
            yield chunk

    def blank_entries(self, first: int, after: int) -> Iterator[Entry]:
        """Give an entry for each blank line, unless trees are indented: it is then only layout."""
        return (Entry([], self.name, line) for line in range(first, after) if self.tree_a_line)


def entries_of(treebank: Treebank, encoding: str | None) -> Iterator[Entry]:
    if not isinstance(treebank, str | os.PathLike):
        for sentence in sentences_of(treebank, encoding):
            if sentence.tree is None:
                raise sentence.error(_NO_BRACKETS)
            yield Entry([sentence.tree], sentence.source, sentence.line)
        return
    for source in sources(treebank, encoding):
        if source.format in WORD_A_LINE:
            raise InputError(_NO_BRACKETS, source.name)
        layout, next_line = _Layout(source), 1
        for line, found in groupby(literal_trees(layout), key=lambda pair: pair[1]):
            yield from layout.blank_entries(next_line, line)
            yield Entry([tree for tree, _ in found], source.name, line)
            next_line = line + 1
        yield from layout.blank_entries(next_line, layout.lines + 1)


def entry_pairs(gold: Side[Entry], system: Side[Entry]) -> Iterator[tuple[Entry, Entry]]:
    """Pair the entries in order. A blank gold line stays only if the system has one there too."""
    number, found = 0, next(system.items, None)
    for wanted in gold.items:
        if not wanted.trees and (found is None or found.trees):
            continue
        number += 1
        if found is None:
            raise system.ends_early(wanted.sentence(), number)
        yield wanted, found
        found = next(system.items, None)
    for spare in chain([found], system.items):
        if spare and spare.trees:
            raise gold.ends_early(spare.sentence(), number)
