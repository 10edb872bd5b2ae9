"""Splitting text by its plain, composed (NFC) spelling, but writing it as it was typed."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

import numpy as np

from treeshift.batches import characters
from treeshift.batches.batch import Mask
from treeshift.native import IntRows, Ints
from treeshift.stages.spelling import EMOTICON, Spelling
from treeshift.stages.tokenizer.runs import is_glued

_BEYOND_ASCII = re.compile(r"(?s)[\x00-\x7f]?[^\x00-\x7f]+|[\x00-\x7f]+?(?=.[^\x00-\x7f]|\Z)")
_REACH = 8
"""How many characters before a letter can decide whether it composes."""


class PlainText:
    """`data` is what the tokenizer reads."""

    def __init__(self, typed: bytes, spelling: Spelling) -> None:
        self.data, self._rewritings = typed, list[Rewriting]()
        if not characters.study(typed):
            self._rewrite((c, characters.composed(c)) for c in _clusters(typed.decode()))
        pieces = list(spelling.pieces(self.data.decode()))
        self.is_respelt = len(pieces) > 1
        if self.is_respelt:
            self._respelt = self._rewrite(pieces)

    def _rewrite(self, pieces: Iterable[tuple[str, str]]) -> "Rewriting":
        self._rewritings.append(rewriting := Rewriting(pieces))
        self.data = rewriting.data
        return rewriting

    def as_typed(self, spans: IntRows) -> IntRows:
        """The places of a run of tokens or words, in the typed text."""
        for rewriting in reversed(self._rewritings):
            spans = rewriting.restored(spans)
        return spans

    def is_within_character(self, places: Ints) -> Mask:
        """One typed character, such as an ellipsis, may be read as several once it `is_respelt`."""
        ends = self._respelt.ends
        piece = np.searchsorted(ends, places, "right") - 1
        return self._respelt.is_changed[piece] & (places != ends[piece])

    def emoji(self) -> list[tuple[int, int]]:
        if not self.is_respelt:
            return []
        ends, pieces = self._respelt.ends, np.flatnonzero(self._respelt.is_changed)
        spans = zip(ends[pieces].tolist(), ends[pieces + 1].tolist(), strict=True)
        return [(start, end) for start, end in spans if self.data[start:end] == EMOTICON.encode()]


class Rewriting:
    """A text made from another, piece by piece."""

    def __init__(self, pieces: Iterable[tuple[str, str]]) -> None:
        pairs = [(before.encode(), after.encode()) for before, after in pieces]
        self.data = b"".join([after for _, after in pairs])
        self.is_changed = np.array([before != after for before, after in pairs] + [False])
        self._old_ends = np.cumsum([0] + [len(before) for before, _ in pairs], dtype=np.int32)
        self.ends = np.cumsum([0] + [len(after) for _, after in pairs], dtype=np.int32)

    def restored(self, spans: IntRows) -> IntRows:
        """What was dropped goes with the token before it, or after it if a space comes first."""
        piece = np.searchsorted(self.ends, spans, "right") - 1
        follows_space = ~is_glued(spans)
        earliest = np.searchsorted(self.ends, spans[follows_space, 0])
        piece[follows_space, 0] = np.minimum(piece[follows_space, 0], earliest)
        return self._old_ends[piece] + spans - self.ends[piece]

    def trimmed(self, spans: IntRows) -> IntRows:
        """The same, but what was dropped between two tokens goes with neither."""
        piece = np.searchsorted(self.ends, spans - np.array([0, 1], np.int32), "right") - 1
        return self._old_ends[piece] + spans - self.ends[piece]


def _clusters(text: str) -> Iterator[str]:
    """Runs of ASCII, and characters with all that composes with them."""
    for run in _BEYOND_ASCII.findall(text):
        start = 0
        for place in range(1, 0 if run.isascii() else len(run)):
            is_base = not unicodedata.combining(run[place])
            if is_base and _stands_apart(run[max(start, place - _REACH) : place], run[place]):
                yield run[start:place]
                start = place
        yield run[start:]


def _stands_apart(cluster: str, character: str) -> bool:
    left, right = (unicodedata.normalize("NFC", text) for text in (cluster, character))
    return unicodedata.is_normalized("NFC", left + right)
