"""A model: the stages that one treebank taught, and how they were made."""

from __future__ import annotations

import io
import json
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from numpy.typing import NDArray

from treeshift.batches.batch import COLUMN_NAMES, UPOS, XPOS
from treeshift.classifiers.contract import Arrays
from treeshift.conformance.examination import admit
from treeshift.errors import ModelError, TreeshiftError
from treeshift.pipeline import model_file
from treeshift.stored import nested, require, stored_value, within
from treeshift.tasks.lemmatiser import Lemmatiser
from treeshift.tasks.splitting.splitter import Splitter
from treeshift.tasks.tag_map import TagMap
from treeshift.tasks.tagger import Tagger
from treeshift.tasks.tree_parser import TreeParser

BUNDLED = {
    task: Path(__file__).parents[1] / "models" / f"en-{task}.model"
    for task in ("dependencies", "constituents")
}

_STAGES: dict[str, Any] = {
    "parser": TreeParser,
    "splitter": Splitter,
    "tagger": Tagger,
    "lemmatiser": Lemmatiser,
}
_LONGEST_ABOUT = 2**16


@dataclass(frozen=True)
class Model:
    """`about` holds the recipe, the size of the treebank and the dev scores, for people to read."""

    about: dict[str, Any]
    tag_map: TagMap
    parser: TreeParser
    splitter: Splitter | None = None
    tagger: Tagger | None = None
    lemmatiser: Lemmatiser | None = None

    @property
    def stages(self) -> dict[str, Any]:
        return {name: stage for name in _STAGES if (stage := getattr(self, name)) is not None}

    @cached_property
    def parser_columns(self) -> set[int]:
        """The columns that the parser learnt from."""
        features = self.parser.predictor.design.features
        blank = {column for name, column in COLUMN_NAMES.items() if name in features.blank_columns}
        return features.lexicon.columns_read() - blank

    @cached_property
    def needs_tags(self) -> bool:
        return self.tagger is None and bool(self.parser_columns & {UPOS, XPOS})

    def to_bytes(self) -> bytes:
        arrays: dict[str, Any] = {}
        for name, stage in self.stages.items():
            arrays |= nested(name, stage.arrays())
        stages = {name: stage.record() for name, stage in self.stages.items()}
        record = {"about": self.about, "tag_map": self.tag_map.record(), "stages": stages}
        return model_file.to_bytes(record, arrays)

    @classmethod
    def from_bytes(cls, data: bytes) -> Model:
        return cls._read(io.BytesIO(data), "<model>")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Model:
        try:
            with open(path, "rb") as stream:
                return cls._read(stream, os.fspath(path))
        except OSError as error:
            problem = f"cannot read the model: {error.strerror}"
            if isinstance(error, FileNotFoundError) and os.fspath(path).isalpha():
                problem += f". The bundled ones are {' and '.join(BUNDLED)}"
            raise ModelError(problem, os.fspath(path)) from None

    @classmethod
    def _read(cls, stream: IO[bytes], name: str) -> Model:
        try:
            return cls._restore(*model_file.read(stream))
        except ModelError as error:
            raise ModelError(error.problem, name) from None
        except TreeshiftError as error:
            raise ModelError(f"the model cannot be used: {error}", name) from None
        except MemoryError:
            raise
        except Exception as error:  # zipfile, zlib, json and numpy each have their own.
            raise ModelError(f"the model is damaged or cut short: {error}", name) from error

    @classmethod
    def _restore(cls, record: dict[str, Any], arrays: Arrays) -> Model:
        records, about = stored_value(record, "stages", dict), stored_value(record, "about", dict)
        require(len(json.dumps(about)) <= _LONGEST_ABOUT, "its description is too long")
        model_file.check_size(sum(_bytes_in_use(name, array) for name, array in arrays.items()))
        stages = {
            name: kind.restore(stored_value(records, name, dict), within(name, arrays))
            for name, kind in _STAGES.items()
            if name in records or name == "parser"
        }
        admit(stages["parser"].system, None)
        tag_map = TagMap.restore(stored_value(record, "tag_map", dict))
        return cls(about, tag_map, **stages)


def _bytes_in_use(name: str, array: NDArray[Any]) -> int:
    """An array with the table that is built from it, where that can be many times larger."""
    if name.endswith("/places"):  # A perceptron stores only the weights that are not zero.
        return array.nbytes + int(array.max(initial=0))
    return array.nbytes * (9 if "/lexicon/keys" in name else 1)
