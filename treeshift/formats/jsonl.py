"""JSON Lines: an object for each sentence, as `Sentence.to_dict` gives it."""

import json
import re
from collections.abc import Mapping
from typing import Any

from treeshift import limits
from treeshift.errors import InputError
from treeshift.formats import brackets, conll
from treeshift.formats.excerpts import checked_text
from treeshift.formats.faults import too_many_words
from treeshift.trees import BLANK, Sentence, Word
from treeshift.trees.word import FIELDS

_LINE_BREAKS = re.compile("[\x85\u2028\u2029]")
"""JSON allows these in a string, but some readers end a line at them."""


def to_dict(sentence: Sentence) -> dict[str, Any]:
    return {
        **({} if sentence.doc_id is None else {"doc_id": sentence.doc_id}),
        "sent_id": sentence.metadata.get("sent_id"),
        "text": sentence.text,
        "words": [_word_dict(word, number) for number, word in enumerate(sentence.words, 1)],
        "tree": sentence.tree and str(sentence.tree),
        "score": sentence.score,
        "other_lines": list(map(list, sentence.other_lines)),
    }


def _word_dict(word: Word, number: int) -> dict[str, Any]:
    start, end = word.offsets or (None, None)
    columns = {name: getattr(word, name) for name in FIELDS}
    return {"id": number, **columns, "start": start, "end": end}


def from_dict(entries: Mapping[str, Any]) -> Sentence:
    """Only `words`, each with its `form`, is required."""
    rows = _value(entries, "words", list)
    if not rows:
        problem = "a sentence needs `words`: a list of objects, each with a `form`"
        raise InputError(f"{problem}. For documents, give --text-column, from {list(entries)[:50]}")
    if len(rows) > limits.SENTENCE_WORDS:
        raise InputError(too_many_words())
    sentence = Sentence([_word(row, number, len(rows)) for number, row in enumerate(rows, 1)])
    sentence.score, sentence.one_line = _value(entries, "score", float, int), True
    sentence.doc_id = None if entries.get("doc_id") is None else str(entries["doc_id"])
    sentence.other_lines = _other_lines(entries, len(rows))
    if typed := _value(entries, "tree", str):
        brackets.add_tree(sentence, typed, "`tree`")
    return sentence


def _value(entries: object, key: str, *kinds: type) -> Any:
    if not isinstance(entries, Mapping):
        raise InputError(f"expected an object with `{key}`, not {type(entries).__name__}")
    value = entries.get(key)
    if value is not None and (not isinstance(value, kinds) or isinstance(value, bool)):
        raise InputError(f"`{key}` must be {kinds[0].__name__}, not {type(value).__name__}")
    return value


def _word(row: object, number: int, length: int) -> Word:
    if not _value(row, "form", str):
        raise InputError(f"word {number} has no `form`")
    if _value(row, "id", int) not in (None, number):
        raise InputError(f"word {number} has another `id`; ids must count from 1")
    head, start, end = (_value(row, key, int) for key in ("head", "start", "end"))
    if head is not None and not 0 <= head <= length:
        raise InputError(f"the head of word {number} points past the sentence's {length} words")
    offsets = None if start is None or end is None else (start, end)
    columns = {name: _value(row, name, str) or BLANK for name in FIELDS if name != "head"}
    return Word(**columns, head=head, offsets=offsets)


def _other_lines(entries: Mapping[str, Any], length: int) -> list[tuple[int, str]]:
    if (pairs := _value(entries, "other_lines", list)) is None:
        comments = {key: _value(entries, key, str, int) for key in ("sent_id", "text")}
        lines = {k: " ".join(str(v).split()) for k, v in comments.items() if v not in (None, "")}
        return [(0, f"# {key} = {line}") for key, line in lines.items()]
    for pair in pairs:
        is_pair = isinstance(pair, list | tuple) and list(map(type, pair)) == [int, str]
        if not (is_pair and 0 <= pair[0] <= length):
            raise InputError("each of `other_lines` must be a number of words and a line")
    return list(map(tuple, pairs))


def value_of(line: str) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON Lines: {getattr(error, 'msg', error)}") from None


def read_line(line: str) -> Sentence:
    sentence = from_dict(value_of(line))
    checked_text(conll.render_conllu(sentence), "")  # What CoNLL-U cannot hold is refused here.
    return sentence


def render(sentence: Sentence) -> str:
    typed = json.dumps(to_dict(sentence), ensure_ascii=False)
    return _LINE_BREAKS.sub(lambda found: f"\\u{ord(found[0]):04x}", typed) + "\n"
