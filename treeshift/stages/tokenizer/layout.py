"""Writing split text as CoNLL-U."""

from typing import NamedTuple

import numpy as np

from treeshift import limits
from treeshift.batches.batch import Batch, Mask
from treeshift.batches.joining import Strings, as_array, join, numerals
from treeshift.batches.scanning import END, START
from treeshift.native.types import IntRows, Ints

LONGEST_SENTENCE = 1000
"""Tokens after which a sentence is ended, whatever the model says."""

LONGEST_TOKEN = limits.SENTENCE_WORDS // LONGEST_SENTENCE
"""The same for the words of a token."""

_BLANKS = "\t_" * 7 + "\t"
_SPACE_NAMES = {" ": r"\s", "\t": r"\t", "\n": r"\n"}


class Split(NamedTuple):
    """Spans are in bytes of `text`, and token `t` has the words `first_words[t]` onward.

    A word that is no piece of the text has a form of its own, in `spelt`.
    """

    text: bytes
    tokens: IntRows
    begins_paragraph: Mask
    begins_sentence: Mask
    first_words: Ints
    words: IntRows
    spelt: dict[int, str]
    is_sentence_a_line: bool = False

    def offsets(self, before: int) -> IntRows:
        """The place of each word in characters."""
        return np.append(0, np.cumsum(as_array(self.text) & 0xC0 != 0x80))[self.words] + before


def lay_out(split: Split) -> Batch:
    """Sentences are numbered from 1."""
    sizes = np.diff(split.first_words)
    sentences = np.append(np.flatnonzero(split.begins_sentence), len(sizes))
    starts = split.first_words[sentences]
    numbers = np.arange(1, len(split.words) + 1) - np.repeat(starts[:-1], np.diff(starts))
    miscs, misc_of_token = _spaces(split)
    # The lines that come before a word: its sentence's comments, and its token's range.
    before = dict(zip(starts[:-1].tolist(), _comments(split, sentences), strict=True))
    for token in np.flatnonzero(sizes > 1).tolist():
        word, (start, end) = int(split.first_words[token]), split.tokens[token]
        span = f"{numbers[word]}-{numbers[word] + sizes[token] - 1}"
        line = f"{span}\t{split.text[start:end].decode()}{_BLANKS}{miscs[misc_of_token[token]]}\n"
        before[word] = before.get(word, "") + line
    endings = [f"{_BLANKS}{misc}\n" for misc in miscs]
    strings = Strings(["\t", *endings, *before.values(), *split.spelt.values()])
    cuts = np.cumsum([1, len(endings), len(before)])
    tab, ending_spans, before_spans, spelt_spans = np.split(strings.spans + len(split.text), cuts)
    ids = numerals(int(numbers.max(initial=0)))
    pieces = np.zeros((len(split.words), 5, 2), np.int32)
    pieces[list(before), 0] = before_spans
    pieces[:, 1] = ids.spans.take(numbers, axis=0) + len(split.text) + len(strings.data)
    pieces[:, 2] = tab
    pieces[:, 3] = split.words
    pieces[list(split.spelt), 3] = spelt_spans
    pieces[:, 4] = ending_spans.take(np.repeat(misc_of_token * (sizes == 1), sizes), axis=0)
    lines = join(split.text + strings.data + ids.data, pieces)
    batch = Batch.scan(lines + b"\n" if lines else b"")
    assert batch is not None
    return batch


def _comments(split: Split, sentences: Ints) -> list[str]:
    first, last = sentences[:-1], sentences[1:] - 1
    spans = zip(split.tokens[first, START].tolist(), split.tokens[last, END].tolist(), strict=True)
    texts = (" ".join(split.text[start:end].decode().split()) for start, end in spans)
    return [
        "\n" * (number > 1) + "# newpar\n" * is_new + f"# sent_id = {number}\n# text = {text}\n"
        for number, (text, is_new) in enumerate(
            zip(texts, split.begins_paragraph[first].tolist(), strict=True), 1
        )
    ]


def _spaces(split: Split) -> tuple[list[str], Ints]:
    """The values of MISC, and which one each token has. `_` is one space, or a paragraph's end."""
    start, end = split.tokens[:-1, END], split.tokens[1:, START]
    chosen = np.zeros(len(split.tokens), np.int32)
    chosen[:-1] = start == end
    is_plain = (end - start == 1) & (as_array(split.text)[start] == ord(" "))
    gaps: dict[bytes, int] = {}
    # A block may end at any of these, and then cannot tell what follows.
    is_break = split.begins_sentence if split.is_sentence_a_line else split.begins_paragraph
    odd = np.flatnonzero((start < end) & ~is_plain & ~is_break[1:])
    spans = zip(start[odd].tolist(), end[odd].tolist(), strict=True)
    chosen[odd] = [gaps.setdefault(split.text[a:b], len(gaps) + 2) for a, b in spans]
    named = ("".join(_SPACE_NAMES.get(c, f"\\u{ord(c):04X}") for c in gap.decode()) for gap in gaps)
    return ["_", "SpaceAfter=No", *(f"SpacesAfter={name}" for name in named)], chosen
