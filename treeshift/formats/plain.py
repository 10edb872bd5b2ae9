"""The formats with a sentence a line: `tagged`, `tokens`, `jsonl`, and `text` as it is written."""

import re
from collections.abc import Callable, Iterator

from treeshift.errors import InputError
from treeshift.formats import jsonl
from treeshift.formats.faults import OnError, quoted, report
from treeshift.trees import Sentence

_TOKEN = re.compile(r"[^ \t\f\v]+")
_SEPARATOR = re.compile(r"[ \t\n\r\f\v\0]")
_READERS: dict[str, Callable[[str], Sentence]] = {
    "jsonl": jsonl.read_line,
    "tagged": lambda line: Sentence.from_tagged(map(_word_and_tag, _TOKEN.findall(line))),
    "tokens": lambda line: Sentence.from_words(_TOKEN.findall(line)),
}


def read(text: str, source: str, line: int, format: str, on_error: OnError) -> Iterator[Sentence]:
    for number, typed in enumerate(text.split("\n"), line):
        if not typed.strip(None if format == "jsonl" else " \t\f\v"):
            continue
        try:
            sentence = _READERS[format](typed)
        except InputError as error:
            report(InputError(error.problem, source, number), on_error)
        else:
            sentence.source, sentence.line, sentence.one_line = source, number, True
            yield sentence


def _word_and_tag(token: str) -> tuple[str, str]:
    form, _, tag = token.rpartition("/")
    if not form or not tag:
        raise InputError(f"expected word/TAG, found {quoted(token)}")
    return form, tag


def render_tokens(sentence: Sentence, with_tags: bool = False) -> str:
    tokens = []
    for index, word in enumerate(sentence.words):
        form, tag = _SEPARATOR.sub("_", word.form), word.tag
        if not form:
            raise sentence.error("cannot write an empty word", index)
        if with_tags and (not tag or "/" in tag or _SEPARATOR.search(tag)):
            raise sentence.error(f"cannot write the tag {quoted(tag)} as word/TAG", index)
        tokens.append(f"{form}/{tag}" if with_tags else form)
    return " ".join(tokens) + "\n"


def render_text(sentence: Sentence) -> str:
    return re.sub(r"[\n\r\0]", " ", sentence.text) + "\n"
