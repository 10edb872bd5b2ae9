"""Writing split text as CoNLL-U."""

from typing import NamedTuple

import numpy as np

from treeshift import limits
from treeshift.batches.batch import Batch, Mask
from treeshift.batches.joining import Strings, as_array, join, numerals
from treeshift.batches.scanning import END, START
from treeshift.native import IntRows, Ints
from treeshift.stages.tokenizer.runs import runs
from treeshift.stages.tokenizer.unwrapping import Unwrapped

LONGEST_SENTENCE = 1000
"""Tokens after which a sentence is ended, whatever the model says."""

LONGEST_TOKEN = limits.SENTENCE_WORDS // LONGEST_SENTENCE
"""The same for the words of a token."""

UNNUMBERED = "\u205f\ufdd0"
"""A sentence's id, until the blocks before its own are counted. No word holds this space."""

_BLANKS = "\t_" * 7 + "\t"
_SPACE_NAMES = {" ": r"\s", "\t": r"\t", "\n": r"\n"}


class Split(NamedTuple):
    """Spans are in bytes of `text`, and token `t` has the words `first_words[t]` onward.

    A word that is no piece of the text has a form of its own, in `spelt`.
    """

    unwrapped: Unwrapped
    tokens: IntRows
    begins_paragraph: Mask
    begins_sentence: Mask
    first_words: Ints
    words: IntRows
    spelt: dict[int, str]
    is_sentence_a_line: bool = False

    @property
    def text(self) -> bytes:
        return self.unwrapped.data

    def offsets(self, before: int) -> IntRows:
        """The place of each word in the source, in characters."""
        source, words = self.unwrapped.source, self.unwrapped.in_source(self.words)
        if source.isascii():
            return words + np.int64(before)
        return np.append(0, np.cumsum(as_array(source) & 0xC0 != 0x80))[words] + before


def lay_out(split: Split) -> Batch:
    sizes = split.first_words[1:] - split.first_words[:-1]
    sentences = runs(split.begins_sentence, len(sizes))
    starts = split.first_words[sentences]
    numbers = np.arange(1, len(split.words) + 1) - starts[:-1].repeat(starts[1:] - starts[:-1])
    miscs, misc_of_token = _spaces(split)
    # The lines that come before a word: its sentence's comments, and its token's range.
    before = dict(zip(starts[:-1].tolist(), _comments(split, sentences), strict=True))
    for token in (sizes > 1).nonzero()[0].tolist():
        word, (start, end) = int(split.first_words[token]), split.tokens[token]
        span = f"{numbers[word]}-{numbers[word] + sizes[token] - 1}"
        line = f"{span}\t{split.text[start:end].decode()}{_BLANKS}{miscs[misc_of_token[token]]}\n"
        before[word] = before.get(word, "") + line
    endings, ids = [f"{_BLANKS}{misc}\n" for misc in miscs], numerals(int(numbers.max(initial=0)))
    strings = Strings([*endings, *before.values(), *split.spelt.values(), "\t"])
    spans, end_of_before = strings.spans + len(split.text), len(endings) + len(before)
    pieces = np.zeros((len(split.words), 5, 2), np.int32)
    pieces[list(before), 0] = spans[len(endings) : end_of_before]
    pieces[:, 1] = ids.spans.take(numbers, axis=0) + (len(split.text) + len(strings.data))
    pieces[:, 2] = spans[-1]
    pieces[:, 3] = split.words
    if split.spelt:
        pieces[list(split.spelt), 3] = spans[end_of_before:-1]
    pieces[:, 4] = spans.take((misc_of_token * (sizes == 1)).repeat(sizes), axis=0)
    lines = join(split.text + strings.data + ids.data, pieces)
    batch = Batch.scan(lines + b"\n" if lines else b"")
    assert batch is not None
    return batch


def _comments(split: Split, sentences: Ints) -> list[str]:
    first, last = sentences[:-1], sentences[1:] - 1
    spans = zip(split.tokens[first, START].tolist(), split.tokens[last, END].tolist(), strict=True)
    data = split.text
    typed = (data[start:end].decode() for start, end in spans)
    texts = (t if t.isprintable() and "  " not in t else " ".join(t.split()) for t in typed)
    return [
        "\n" * (number > 1) + "# newpar\n" * is_new + f"# sent_id = {UNNUMBERED}\n# text = {text}\n"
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
    odd = ((start < end) & ~is_plain & ~is_break[1:]).nonzero()[0]
    spans = zip(start[odd].tolist(), end[odd].tolist(), strict=True)
    chosen[odd] = [gaps.setdefault(split.text[a:b], len(gaps) + 2) for a, b in spans]
    named = ("".join(_SPACE_NAMES.get(c, f"\\u{ord(c):04X}") for c in gap.decode()) for gap in gaps)
    return ["_", "SpaceAfter=No", *(f"SpacesAfter={name}" for name in named)], chosen
