"""Many short texts parsed as a few long ones, and then taken apart again, for `Parser.pipe`."""

import collections
from collections.abc import Iterable, Iterator
from typing import Any

from treeshift.errors import InputError, UsageError, warn
from treeshift.formats.blocks import UNTOKENISED, Block, excerpt_blocks
from treeshift.formats.excerpts import Excerpt, excerpts_of
from treeshift.pipeline.annotate import Result, Totals
from treeshift.pipeline.arguments import grouped
from treeshift.pipeline.numbering import number
from treeshift.trees import Sentence

_MOST_CHARACTERS = 100_000


class Documents:
    """While a text is parsed, its position serves as its `doc_id`."""

    def __init__(self, texts: Iterable[Any], as_tuples: bool, format: str, skip_bad: bool) -> None:
        if isinstance(texts, str | bytes) or not isinstance(texts, Iterable):
            advice = "for one, use parse"
            raise UsageError(f"pipe takes many texts, not {type(texts).__name__}; {advice}")
        if hasattr(texts, "columns"):
            raise UsageError('pipe takes one column of a table, such as frame["text"]')
        if format not in UNTOKENISED:
            raise UsageError(f"pipe takes the format {' or '.join(UNTOKENISED)}, not {format!r}")
        self._items, self._as_tuples, self._format = texts, as_tuples, format
        self._skip_bad = skip_bad
        self._groups: collections.deque[list[Any]] = collections.deque()

    def portions(self) -> Iterator[Block | None]:
        """The blocks of each group of texts, and then None."""
        texts = (self._read(item, position) for position, item in enumerate(self._items))
        for group in grouped(texts, _size, _MOST_CHARACTERS, isinstance(self._items, list)):
            self._groups.append(group)
            excerpts = [excerpt for own, _, _ in group for excerpt in own]
            yield from excerpt_blocks(excerpts, self._format, "<text>")
            yield None

    def _read(self, item: Any, position: int) -> tuple[list[Excerpt], str, Any]:
        """Give a text's prose, its id and its context."""
        if self._as_tuples and not (isinstance(item, tuple | list) and len(item) == 2):
            raise InputError(f"the item at position {position} is not a (text, context) pair")
        text, context = item if self._as_tuples else (item, None)
        name, found = str(position), []
        try:
            found = excerpts_of(_string(text, position), self._format, f"<text at position {name}>")
        except InputError as error:
            if not self._skip_bad:
                raise
            warn(f"skipped: {error.problem}", error.source, error.line)
        return [(prose, origin._replace(doc_id=name)) for prose, origin in found], name, context

    def taken_apart(self, results: Iterable[Result | None]) -> Iterator[Any]:
        """Given the results of the `portions`, the sentences of each text."""
        totals, parsed = Totals(), collections.defaultdict[str, list[Sentence]](list)
        for result in results:
            if result is not None:
                for sentence, *_ in totals.output_of(result._replace(is_unnumbered=False)):
                    own, sentence.doc_id = parsed[sentence.doc_id], None
                    own.append(sentence)
                    number([sentence], len(own))
                continue
            for _, position, context in self._groups.popleft():
                own = parsed.pop(position, [])
                yield (own, context) if self._as_tuples else own
        totals.report()


def _size(text: tuple[list[Excerpt], str, Any]) -> int:
    return 1 + sum(len(prose) for prose, _ in text[0])


def _string(text: object, position: int) -> str:
    if not isinstance(text, str):
        advice = "; for pairs, give as_tuples=True" if isinstance(text, tuple) else ""
        if text is None or repr(text) in ("nan", "<NA>"):
            advice = '; to pass over missing texts, make them "", as fillna("") does'
        raise InputError(f"the text at position {position} is {text!r:.40}, not a str{advice}")
    return text
