"""The normaliser. It respells words for the stages after it; they are still written as typed."""

import re
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from treeshift.batches.batch import FORM, LEMMA, Batch
from treeshift.batches.phrases import escaped
from treeshift.stages.contract import Stage, Training
from treeshift.stages.document import Document
from treeshift.stages.spelling import Spelling
from treeshift.stages.tokenizer.gold_text import PRINTED
from treeshift.stored import Arrays, stored_value

_PENN_ESCAPE = re.compile("|".join(PRINTED))
_SUSPECT_BYTES = np.array([byte > 0x7F or chr(byte) in "-`'&<" for byte in range(256)])
"""A word with none of these has no variant character and no escape."""


@dataclass(frozen=True)
class Normaliser(Stage):
    """It also undoes the escapes of Penn treebanks. Constituency models of format 1 make them."""

    name = "normaliser"

    spelling: Spelling
    escapes: bool = False

    @classmethod
    def learn(cls, training: Training) -> Self:
        return cls(training.spelling)

    def respell(self, batch: Batch, column: int = FORM) -> Batch:
        if self.escapes:
            return escaped(batch, column)
        is_suspect = batch.composed.holds(column, _SUSPECT_BYTES)
        typed = batch.composed.column_text(column, is_suspect)
        plain = self.spelling.plain(_PENN_ESCAPE.sub(lambda found: PRINTED[found[0]], typed))
        return batch if plain == typed else batch.with_lines(column, plain, is_suspect)

    def respell_lemmas_too(self, batch: Batch) -> Batch:
        return self.respell(self.respell(batch), LEMMA)

    def annotate(self, document: Document) -> None:
        document.batch = self.respell(document.batch)

    def record(self) -> dict[str, Any]:
        return {"spelling": self.spelling.table, "escapes": self.escapes}

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Self:
        return cls(Spelling.restore(record), stored_value(record, "escapes", bool))
