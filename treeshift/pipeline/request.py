"""What is asked of a parse, and what became of it."""

from __future__ import annotations

from dataclasses import dataclass, field

from treeshift import limits
from treeshift.errors import InputError, UsageError
from treeshift.pipeline.model import Model
from treeshift.transitions.dependency import DependencySystem


@dataclass(frozen=True)
class Request:
    """What to do with the input. `Parser.parse` explains each."""

    retag: bool = False
    beam: int | None = None
    best: int | None = None
    confidence: bool = False
    keep_arcs: bool = False
    skip_bad: bool = False

    def check(self, model: Model) -> None:
        for name, value in (("beam", self.beam), ("best", self.best)):
            if value is not None and not (isinstance(value, int) and 1 <= value <= limits.BEAM):
                raise UsageError(
                    f"{name} must be from 1 to the limit of {limits.BEAM}, not {value}"
                )
        if self.retag and model.tagger is None:
            raise UsageError("this model cannot retag: it has no tagger")
        if self.keep_arcs and not isinstance(model.parser.system, DependencySystem):
            raise UsageError("only a dependency model can keep arcs")


@dataclass
class Tally:
    """What became of a piece's sentences."""

    sentences: int = 0
    failed: int = 0
    skipped: list[InputError] = field(default_factory=list)
