"""The work on one block of a file, which can be done in any process."""

from dataclasses import dataclass
from typing import NamedTuple

from treeshift.formats.blocks import Block
from treeshift.pipeline.analysis import Analysis, Request, Tally
from treeshift.pipeline.model import Model


class Outcome(NamedTuple):
    """`is_numbered` if the text has sentence numbers that we gave it, counting from 1."""

    text: bytes
    tally: Tally
    is_numbered: bool


@dataclass(frozen=True)
class Job:
    model: Model
    request: Request
    format: str

    def __call__(self, block: Block) -> Outcome:
        analysis = Analysis(self.model, self.request, block)
        is_numbered = block.format == "text" and self.format == "conllu"
        return Outcome(analysis.text(self.format), analysis.tally, is_numbered)
