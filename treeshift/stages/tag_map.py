"""For a parser with no tagger: making do with words that have one of its two kinds of tag."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from treeshift.batches.batch import FEATS, UPOS, XPOS, Batch, Mask
from treeshift.batches.columns import EVERY
from treeshift.stored import require, require_cells, stored_strings
from treeshift.trees import BLANK

_NEARLY_ALWAYS = 0.95


@dataclass(frozen=True)
class TagMap:
    """The pairs of UPOS and XPOS in the treebank, commonest first.

    `inflected` has the tags whose words nearly always have FEATS, and `features` the commonest
    FEATS of each pair.
    """

    pairs: list[tuple[str, ...]]
    inflected: list[str]
    features: list[str]

    @classmethod
    def learn(cls, batch: Batch) -> Self:
        pairs = Counter(batch.rows(UPOS, XPOS))
        every, plain = _tag_counts(batch, EVERY), _tag_counts(batch, batch.is_blank(FEATS))
        inflected = [tag for tag in every if 1 - plain[tag] / every[tag] >= _NEARLY_ALWAYS]
        triples = Counter(batch.rows(UPOS, XPOS, FEATS))
        usual = {tags[:2]: tags[2] for tags, _ in reversed(triples.most_common())}
        ranked = [pair for pair, _ in pairs.most_common()]
        return cls(ranked, inflected, [usual[pair] for pair in ranked])

    def expects_features(self, batch: Batch) -> bool:
        """Whether the treebank would give some word FEATS. It gives none to `Yes !`."""
        tags = batch.strings(UPOS) + batch.strings(XPOS)
        return not set(self.inflected).isdisjoint(tags) or not self.inflected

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

    def add_features(self, batch: Batch) -> Batch:
        """Give the words of a sentence that has no FEATS the commonest ones for their tags."""
        is_bare = np.logical_and.reduceat(batch.is_blank(FEATS), batch.starts[:-1])
        lacks = np.repeat(is_bare, batch.lengths)
        usual = dict(zip(self.pairs, self.features, strict=False))
        if not (usual and lacks.any()):
            return batch
        pairs = batch.rows(UPOS, XPOS, words=lacks)
        return batch.with_lines(FEATS, "".join(usual.get(p, BLANK) + "\n" for p in pairs), lacks)

    def record(self) -> dict[str, Any]:
        upos, xpos = ([pair[side] for pair in self.pairs] for side in (0, 1))
        return {"upos": upos, "xpos": xpos, "inflected": self.inflected, "features": self.features}

    @classmethod
    def restore(cls, record: dict[str, Any]) -> Self:
        upos, xpos = stored_strings(record, "upos"), stored_strings(record, "xpos")
        require(len(upos) == len(xpos), "its tags are not in pairs")
        require_cells(upos + xpos, "a tag")
        inflected = stored_strings(record, "inflected")
        features = stored_strings(record, "features")
        require_cells(features, "a tag")
        return cls(list(zip(upos, xpos, strict=True)), inflected, features)


def _tag_counts(batch: Batch, words: Mask) -> Counter[str]:
    counts = Counter(batch.strings(UPOS, words) + batch.strings(XPOS, words))
    del counts[BLANK]
    return counts
