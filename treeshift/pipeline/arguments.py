"""The many things that `Parser.parse` takes, as blocks of a file or lists of sentences."""

import io
import itertools
import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from treeshift import limits
from treeshift.errors import InputError, UsageError, warn
from treeshift.formats.blocks import UNTOKENISED, Block, blocks
from treeshift.formats.excerpts import checked_text
from treeshift.formats.faults import too_many_words
from treeshift.formats.source import Source, sources
from treeshift.trees import Sentence

Portion = Block | list[Sentence]
"""As much of the input as is parsed at once."""

_MOST_WORDS = 20_000


def portions_of(
    given: Any, format: str | None, encoding: str | None, columns: Any = (None, None)
) -> Iterator[Portion]:
    if isinstance(given, str):
        if len(given) < 1000 and os.path.splitext(given)[1] and os.path.isfile(given):
            warn(f"{given!r} is parsed as text; to parse that file, pass a pathlib.Path")
        format, text = format or "text", checked_text(given, "<text>")
        given = io.StringIO(text if format in UNTOKENISED else given)
        given.name = "<text>"
    if isinstance(given, os.PathLike | Source) or hasattr(given, "read"):
        inputs = sources(given, encoding, format, columns, output="")
        return (block for each in inputs for block in blocks(each, format))
    if any(columns):
        raise UsageError("text_column is for a file; give a column of a data frame to pipe")
    if isinstance(given, Sentence) or _is_token_list(given):
        return iter([[as_sentence(given)]])
    if isinstance(given, bytes | bytearray) or not isinstance(given, Iterable):
        raise UsageError(f"expected text, words or sentences to parse, not {type(given).__name__}")
    return grouped(_sentences(iter(given)), len, _MOST_WORDS, isinstance(given, list))


def may_wait(given: Any) -> bool:
    """Whether this is a stream, whose next sentence can be long in coming."""
    source = Source(given) if isinstance(given, os.PathLike) or hasattr(given, "read") else given
    return isinstance(source, Source) and source.may_wait


def as_sentence(item: Any) -> Sentence:
    if _is_token_list(item):
        return Sentence.from_conllu(item)
    if isinstance(item, str) or not isinstance(item, Sentence | Iterable):
        raise InputError(f"expected a sentence or a list of words, not {item!r}")
    if not isinstance(item, Sentence):
        words = list(itertools.islice(item, limits.SENTENCE_WORDS + 1))
        if all(isinstance(word, str) for word in words):
            item = Sentence.from_words(words)
        else:
            item = Sentence.from_tagged((w, None) if isinstance(w, str) else w for w in words)
    if not 0 < len(item) <= limits.SENTENCE_WORDS:
        raise item.error(too_many_words() if item.words else "this sentence has no words")
    return item


def _is_token_list(item: object) -> bool:
    """conllu's list of sentences has metadata too."""
    is_conllu = isinstance(item, list) and hasattr(item, "metadata")
    return is_conllu and type(item).__name__ != "SentenceList"


def _sentences(items: Iterator[Any]) -> Iterator[Sentence]:
    """Words, or (word, tag) tuples, are one sentence. Anything else is a sentence each."""
    for first in items:
        is_pair = isinstance(first, tuple) and len(first) == 2 and isinstance(first[0], str)
        if isinstance(first, str) or is_pair:
            sentence = as_sentence(itertools.chain([first], items))
            if not is_pair and all(" " in word.form for word in sentence.words):
                warn("a list of strings is the words of one sentence; for many texts, use pipe")
            if any("\n" in word.form for word in sentence.words):
                raise InputError("a word cannot hold a line break; for many texts, use pipe")
            yield sentence
        else:
            yield from map(as_sentence, itertools.chain([first], items))


def grouped(
    items: Iterable[Any], size_of: Callable[[Any], int], most: int, are_at_hand: bool
) -> Iterator[list[Any]]:
    """Small groups first, so that results begin at once; then large ones, for speed."""
    group, size, enough = [], 0, most // 16 if are_at_hand else 1
    try:
        for item in items:
            group.append(item)
            size += size_of(item)
            if size >= enough:
                yield group
                group, size, enough = [], 0, min(4 * size, most)
    except Exception:  # The items before a bad one are not lost.
        yield group
        raise
    if group:
        yield group
