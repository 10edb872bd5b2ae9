"""Many short texts parsed as a few long ones, and then taken apart again, for `Parser.pipe`."""

import collections
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from treeshift.errors import InputError, UsageError, warn
from treeshift.formats.blocks import UNTOKENISED, Block
from treeshift.pipeline.annotate import Result, Totals
from treeshift.pipeline.arguments import check_characters, text_blocks, with_plain_line_ends
from treeshift.pipeline.numbering import number
from treeshift.trees.sentence import Sentence

_BETWEEN = "\n\n"
"""No sentence runs past a blank line. One comes first too, so no text is sniffed as a file."""

_FIRST_GROUP, _LARGEST_GROUP = 1, 100_000
"""In characters. Small groups come first, so that results begin at once."""


class _Text(NamedTuple):
    """`start` and `end` are its place in its group."""

    start: int
    end: int
    context: Any


class Documents:
    def __init__(self, texts: Iterable[Any], as_tuples: bool, format: str, skip_bad: bool) -> None:
        if isinstance(texts, str | bytes) or not isinstance(texts, Iterable):
            kind = type(texts).__name__
            raise UsageError(
                f"pipe takes many texts, such as a list, not {kind}; for one, use parse"
            )
        if hasattr(texts, "columns"):
            raise UsageError('pipe takes one column of a table, such as frame["text"]')
        if format not in UNTOKENISED:
            raise UsageError(f"pipe takes the format text or lines, not {format!r}")
        self._items, self._as_tuples, self._format = texts, as_tuples, format
        self._skip_bad = skip_bad
        self._groups: collections.deque[list[_Text]] = collections.deque()

    def portions(self) -> Iterator[Block | None]:
        """The blocks of each group of texts, and then None."""
        for texts, places in self._grouped():
            self._groups.append(places)
            yield from text_blocks(_BETWEEN + _BETWEEN.join(texts), self._format)
            yield None

    def _grouped(self) -> Iterator[tuple[list[str], list[_Text]]]:
        texts, places, size, enough = list[str](), list[_Text](), len(_BETWEEN), _FIRST_GROUP
        try:
            for position, item in enumerate(self._items):
                text, context = self._checked(item, position)
                texts.append(with_plain_line_ends(text))
                places.append(_Text(size, size + len(text), context))
                size += len(text) + len(_BETWEEN)
                if size >= enough:
                    yield texts, places
                    enough = min(4 * size, _LARGEST_GROUP)
                    texts, places, size = [], [], len(_BETWEEN)
        except Exception:  # The texts before a bad one are not lost.
            yield texts, places
            raise
        yield texts, places

    def _checked(self, item: Any, position: int) -> tuple[str, Any]:
        if self._as_tuples and not (isinstance(item, tuple | list) and len(item) == 2):
            raise InputError(f"the item at position {position} is not a (text, context) pair")
        text, context = item if self._as_tuples else (item, None)
        try:
            _check_text(text, position)
        except InputError as error:
            if not self._skip_bad:
                raise
            warn(f"skipped: {error.problem}", error.source, error.line)
            return "", context
        return text, context

    def taken_apart(self, results: Iterable[Result | None]) -> Iterator[Any]:
        """Given the results of the `portions`, the sentences of each text."""
        totals, parsed = Totals(), collections.deque[Sentence]()
        for result in results:
            if result is not None:
                parsed += (
                    trees[0] for trees in totals.output_of(result._replace(is_unnumbered=False))
                )
                continue
            for text in self._groups.popleft():
                own: list[Sentence] = []
                while parsed and (parsed[0].words[0].offsets or (0, 0))[0] < text.end:
                    own.append(_placed(parsed.popleft(), len(own) + 1, text.start))
                yield (own, text.context) if self._as_tuples else own
        totals.report()


def _check_text(text: object, position: int) -> None:
    if not isinstance(text, str):
        advice = "; for pairs, give as_tuples=True" if isinstance(text, tuple) else ""
        if text is None or repr(text) in ("nan", "<NA>"):
            advice = '; to pass over missing texts, make them "", as fillna("") does'
        raise InputError(f"the text at position {position} is {text!r:.40}, not a str{advice}")
    check_characters(text, f"<text at position {position}>")


def _placed(sentence: Sentence, place: int, start: int) -> Sentence:
    """Give a sentence the number and offsets that it has in its own text."""
    for word in sentence.words:
        assert word.offsets is not None
        word.offsets = word.offsets[0] - start, word.offsets[1] - start
    number([sentence], place)
    return sentence
