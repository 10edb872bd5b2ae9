"""What a stage is: a part of a model that learns, annotates a document, and is stored as data."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

from treeshift.batches.batch import COLUMN_NAMES, TREE_COLUMN_NAMES, Batch
from treeshift.errors import ExtensionError, unknown
from treeshift.learning.trainer import PredictorSpec
from treeshift.registry import Registry
from treeshift.stages.document import Document, ParseOptions
from treeshift.stored import Arrays
from treeshift.trees import Sentence

if TYPE_CHECKING:
    from treeshift.training.course import Training as Training
    from treeshift.training.specs import ModelSpec as ModelSpec
else:  # They import the stages.
    Training = ModelSpec = Any

WORD_LAYERS = ("words", "lemma", "upos", "xpos", "feats")
TREE_LAYERS = ("head", "deprel", "deps", "tree")
LAYERS = (*WORD_LAYERS, *TREE_LAYERS, "misc", "comments", "vectors")
"""What a stage may need or provide."""

STAGES: Registry[Stage] = Registry(
    "stage",
    {
        "splitter": "treeshift.stages.tokenizer.tokenizer",
        "normaliser": "treeshift.stages.normaliser",
        "encoder": "treeshift.stages.encoder",
        "tagger": "treeshift.stages.tagger",
        "lemmatiser": "treeshift.stages.lemmatiser",
        "parser": "treeshift.stages.tree_parser",
        "mender": "treeshift.stages.mender",
        "enhanced": "treeshift.stages.enhancer",
        "function_tags": "treeshift.stages.function_tagger",
    },
)


class Stage(ABC):
    """One step of a model. A subclass with a `name` is registered, and is stored under that name.

    It runs after the last stage that provides one of its `needs`, and is left out of a parse
    that would not give it the tree that it needs.
    """

    name: ClassVar[str]
    needs: ClassVar[Sequence[str]] = ()
    provides: ClassVar[Sequence[str]] = ()
    tables: ClassVar[Sequence[str]] = ()
    """The tables of a recipe that say how it learns."""
    option: ClassVar[str] = ""
    """The field of `ParseOptions` that turns it on, if it is off by default."""

    def __init_subclass__(cls) -> None:
        for layer in {*cls.needs, *cls.provides} - {*LAYERS}:
            raise ExtensionError(f"{cls.__name__} names an {unknown('layer', layer, LAYERS)}")
        if "name" in vars(cls):
            STAGES.add(cls.name, cls)

    @classmethod
    def specs(cls, model: ModelSpec) -> list[PredictorSpec]:
        """Look up how its predictors learn. It is called before any training, to show mistakes."""
        return []

    @classmethod
    @abstractmethod
    def learn(cls, training: Training) -> Self | None:
        """Make the stage, or return None if the treebank has nothing to teach it."""

    def resume(self, training: Training) -> Self:
        """Go on learning, when training starts from a saved model. By default it stays as it is."""
        return self

    @abstractmethod
    def annotate(self, document: Document) -> None:
        """Add to the document, which the stages before this one have annotated."""

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """Give its labels and settings, as JSON holds them."""

    def arrays(self) -> Arrays:
        """Give its arrays of numbers, by name."""
        return {}

    @classmethod
    @abstractmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Self:
        """Undo `record` and `arrays`. It must check all that a kernel will read."""

    @property
    def columns(self) -> Sequence[int]:
        """The columns of a batch that it predicts."""
        numbers = COLUMN_NAMES | TREE_COLUMN_NAMES
        return [numbers[layer] for layer in self.provides if layer in numbers]

    @classmethod
    def is_about_words(cls) -> bool:
        """Whether it does its work before there is any tree."""
        return set(TREE_LAYERS).isdisjoint([*cls.needs, *cls.provides])


def columns_of(stages: Iterable[Stage]) -> set[int]:
    return {column for stage in stages for column in stage.columns}


def retagged(
    batch: Batch, stages: Sequence[Stage], origins: Sequence[Sentence] | None = None
) -> Document:
    """Have some stages annotate the words of a treebank, whatever tags those had."""
    document = Document(ParseOptions(retag=True), columns_of(stages))
    document.set_words(batch, origins)
    for stage in stages:
        stage.annotate(document)
    return document
