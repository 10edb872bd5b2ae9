"""The `search` verb: from sentences, treebanks or text to matches, or to a report of them."""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import treeshift
from treeshift.formats import read
from treeshift.formats.blocks import UNTOKENISED, Block, blocks, read_block
from treeshift.formats.brackets import with_noted_tree
from treeshift.formats.source import Source, sources
from treeshift.parallel.executor import Executor
from treeshift.searching.query import Match, Query
from treeshift.searching.reports import Report
from treeshift.trees import Sentence

_UNPARSED = (*UNTOKENISED, "tokens", "tagged")


def search(
    pattern: str,
    source: Any,
    *,
    model: Any = None,
    enhanced: bool = False,
    format: str | None = None,
    text_column: str | None = None,
    id_column: str | None = None,
    encoding: str | None = None,
    jobs: int = 1,
    timeout: float | None = None,
) -> Iterator[Match]:
    """Stream the matches of a Semgrex or Tregex pattern in sentences, files or folders.

    Text is parsed first, by `jobs` threads, and so is any input if a `model` is given. `enhanced`
    follows the edges in DEPS. Matching for over `timeout` seconds in all raises a `UsageError`.
    """
    query = Query(pattern, enhanced, timeout)
    given = _Input(query, model, format, text_column, id_column, encoding, jobs)
    is_one = isinstance(source, str) or hasattr(source, "read") or not isinstance(source, Iterable)
    groups = itertools.groupby([source] if is_one else source, lambda s: isinstance(s, Sentence))
    sentences = itertools.chain.from_iterable(itertools.starmap(given.sentences, groups))
    return (match for sentence in sentences for match in query.matches(sentence))


def search_files(
    pattern: str, files: list[str], to: str | None, *, colour: bool, enhanced: bool, **options: Any
) -> Iterator[str]:
    """What the command prints. `to` is `count`, a format, or None for a concordance."""
    given = _Input(Query(pattern, enhanced), wants_brackets=to == "brackets", **options)
    executor, format = Executor(given.jobs), given.format
    report = Report(given.query, to, colour, has_doc_ids=given.text_column is not None)
    inputs = given.sources(files)
    may_wait = any(file.may_wait for file in inputs)

    def search_block(block: Block) -> list[Any]:
        return [report.of(with_noted_tree(sentence)) for sentence in read_block(block)]

    def results() -> Iterator[Any]:
        for has_trees, group in itertools.groupby(inputs, given.has_trees):
            if has_trees:
                pieces = (block for file in group for block in blocks(file, format))
                found = executor.map(search_block, pieces, may_wait=may_wait, fork=True)
                with closing(found):
                    yield from itertools.chain.from_iterable(found)
            else:
                yield from (report.of(each) for file in group for each in given.parse(file, format))

    return report.whole(results())


@dataclass
class _Input:
    """Reads sentences, and parses those that need it, with a model that is loaded only then."""

    query: Query
    model: Any
    format: str | None
    text_column: str | None
    id_column: str | None
    encoding: str | None
    jobs: int
    wants_brackets: bool = False

    def sources(self, places: Iterable[Any]) -> list[Source]:
        return sources(places, self.encoding, self.format, (self.text_column, self.id_column))

    def sentences(self, are_sentences: bool, items: Iterator[Any]) -> Iterator[Sentence]:
        if are_sentences:
            yield from items if self.model is None else self.parse(items)
            return
        for file in self.sources(items):
            yield from (read if self.has_trees(file) else self.parse)(file, self.format)

    def has_trees(self, file: Source) -> bool:
        is_unparsed = file.columns or (self.format or file.format) in _UNPARSED
        return self.model is None and not is_unparsed

    def parse(self, given: Any, format: str | None = None) -> Iterator[Sentence]:
        needs_brackets = self.wants_brackets or not self.query.is_semgrex
        both = needs_brackets and self._parser.task == "dependencies"
        parse = self._parser.parse
        return parse(given, both=both, enhanced=self.query.enhanced, jobs=self.jobs, format=format)

    @cached_property
    def _parser(self) -> "treeshift.Parser":
        is_loaded = isinstance(self.model, treeshift.Parser)
        return self.model if is_loaded else treeshift.load(self.model)
