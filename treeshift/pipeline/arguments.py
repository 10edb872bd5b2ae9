"""The many things that `Parser.parse` takes, as blocks of a file or lists of sentences."""

import io
import itertools
import os
import re
from collections.abc import Iterable, Iterator
from typing import Any

from treeshift import limits
from treeshift.errors import InputError, UsageError, warn
from treeshift.formats.blocks import UNTOKENISED, Block, blocks
from treeshift.formats.faults import too_many_words
from treeshift.formats.source import Source, sources
from treeshift.trees.sentence import Sentence

Portion = Block | list[Sentence]
"""As much of the input as is parsed at once."""

_MOST_WORDS = 20_000
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


def portions_of(given: Any, format: str | None, encoding: str | None) -> Iterator[Portion]:
    if isinstance(given, str):
        if len(given) < 1000 and os.path.splitext(given)[1] and os.path.isfile(given):
            warn(f"{given!r} is parsed as text; to parse that file, pass a pathlib.Path")
        check_characters(given, "<text>")
        return text_blocks(given, format or "text")
    if isinstance(given, os.PathLike) or hasattr(given, "read"):
        return (block for each in sources(given, encoding) for block in blocks(each, format))
    if isinstance(given, Sentence) or _is_token_list(given):
        return iter([[as_sentence(given)]])
    if isinstance(given, bytes | bytearray) or not isinstance(given, Iterable):
        raise UsageError(f"expected text, words or sentences to parse, not {type(given).__name__}")
    return _grouped(_sentences(iter(given)))


def may_wait(given: Any) -> bool:
    """Whether this is a stream, whose next sentence can be long in coming."""
    return hasattr(given, "read") or (isinstance(given, os.PathLike) and Source(given).may_wait)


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


def check_characters(text: str, name: str) -> None:
    if odd := _NOT_TEXT.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        raise InputError(f"{odd[0]!a} is not a character of text", name, line)


def with_plain_line_ends(text: str) -> str:
    """Line ends and a BOM are replaced character for character, so that offsets stay true."""
    text = " " + text[1:] if text.startswith("\ufeff") else text
    return text.replace("\r\n", " \n").replace("\r", "\n")


def text_blocks(text: str, format: str) -> Iterator[Block]:
    stream = io.StringIO(with_plain_line_ends(text) if format in UNTOKENISED else text)
    stream.name = "<text>"
    return blocks(Source(stream), format)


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


def _grouped(sentences: Iterator[Sentence]) -> Iterator[list[Sentence]]:
    """Small groups first, so that results begin at once; then large ones, for speed."""
    group, words, enough = [], 0, 1
    for sentence in sentences:
        group.append(sentence)
        words += len(sentence)
        if words >= enough:
            yield group
            group, words, enough = [], 0, min(4 * words, _MOST_WORDS)
    if group:
        yield group
