"""What a stage is: a trained part of a model, which annotates a document and is stored as data."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Self

from treeshift.batches.batch import Batch
from treeshift.classifiers.contract import Arrays
from treeshift.stages.document import Document, ParseOptions


class Stage(ABC):
    name: ClassVar[str]
    """Its key in the model file."""

    @property
    def columns(self) -> Sequence[int]:
        """The columns of a batch that it predicts."""
        return ()

    @abstractmethod
    def annotate(self, document: Document) -> None:
        """Add to the document, which the stages before this one have annotated."""

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """Its labels and settings, as JSON holds them."""

    def arrays(self) -> Arrays:
        return {}

    @classmethod
    @abstractmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Self:
        """The inverse of `record` and `arrays`. It must check all that a kernel will read."""


def retagged(batch: Batch, stages: Sequence[Stage]) -> Batch:
    """The words of a treebank as some stages annotate them, whatever tags they had."""
    document = Document(ParseOptions(retag=True), [c for s in stages for c in s.columns])
    document.set_words(batch)
    for stage in stages:
        stage.annotate(document)
    return document.batch
