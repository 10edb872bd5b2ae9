"""For a parser with no tagger: making do with words that have one of its two kinds of tag."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

from treeshift.batches.batch import UPOS, XPOS, Batch
from treeshift.stored import require, stored_strings
from treeshift.trees.word import BLANK


@dataclass(frozen=True)
class TagMap:
    """The pairs of UPOS and XPOS in the treebank, commonest first."""

    pairs: list[tuple[str, str]]

    @classmethod
    def learn(cls, batch: Batch) -> TagMap:
        pairs = Counter(zip(batch.strings(UPOS), batch.strings(XPOS), strict=True))
        return cls([pair for pair, _ in pairs.most_common()])

    def complete(self, batch: Batch) -> Batch:
        """Give each word that has one tag, in either column, the commonest pair with that tag."""
        blank = {column: batch.is_blank(column) for column in (UPOS, XPOS)}
        for side, (column, other) in enumerate([(UPOS, XPOS), (XPOS, UPOS)]):
            lacks = blank[column] & ~blank[other]
            if lacks.any() and any(pair[side] != BLANK for pair in self.pairs):
                likeliest = {tag: pair[side] for pair in reversed(self.pairs) for tag in pair}
                lines = [likeliest.get(tag, BLANK) + "\n" for tag in batch.strings(other, lacks)]
                batch = batch.with_lines(column, "".join(lines), lacks)
        return batch

    def record(self) -> dict[str, Any]:
        return {"upos": [upos for upos, _ in self.pairs], "xpos": [xpos for _, xpos in self.pairs]}

    @classmethod
    def restore(cls, record: object) -> TagMap:
        upos, xpos = stored_strings(record, "upos"), stored_strings(record, "xpos")
        require(len(upos) == len(xpos) and all(upos + xpos), "its tags are not in pairs")
        return cls(list(zip(upos, xpos, strict=True)))
