"""A model: a list of trained stages, and how they were made."""

from __future__ import annotations

import io
import json
import os
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import IO, Any, TypeVar

from numpy.typing import NDArray

from treeshift.batches.batch import UPOS, XPOS
from treeshift.errors import ModelError, TreeshiftError, raise_if_out_of_memory
from treeshift.pipeline import model_file
from treeshift.pipeline.upgrading import upgrade
from treeshift.stages.contract import STAGES, TREE_LAYERS, Stage, columns_of
from treeshift.stages.tree_parser import TreeParser
from treeshift.stored import Arrays, nested, require, stored_value, within
from treeshift.tasks import TASKS

_NAMES = ("compact", "dependencies", "constituents", "neural")
BUNDLED = {name: Path(__file__).parents[1] / "models" / f"en-{name}.model" for name in _NAMES}

S = TypeVar("S", bound=Stage)

_LONGEST_ABOUT = 2**16
_SECOND_PARSER = "parser2"


@dataclass(frozen=True)
class Model:
    """`about` holds the recipe, the size of the treebank and the dev scores, for people to read."""

    about: dict[str, Any]
    stages: list[Stage]

    def stage(self, kind: type[S]) -> S | None:
        return next((stage for stage in self.stages if isinstance(stage, kind)), None)

    @cached_property
    def parsers(self) -> dict[str, TreeParser]:
        """By task. The first is the one that runs unless another is asked for."""
        return {stage.task.name: stage for stage in self.stages if isinstance(stage, TreeParser)}

    @property
    def parser(self) -> TreeParser:
        return next(iter(self.parsers.values()))

    def stages_for(self, tasks: Collection[str]) -> list[Stage]:
        """Leave out the parsers of other tasks, and the stages that need their trees."""
        stages, lacking = [], set(TREE_LAYERS)
        for stage in self.stages:
            is_unwanted = isinstance(stage, TreeParser) and stage.task.name not in tasks
            if not is_unwanted and lacking.isdisjoint(stage.needs):
                stages.append(stage)
                lacking -= set(stage.provides)
        return stages

    def with_both(self) -> tuple[Model, Model | None]:
        """It and the bundled model that it pairs with, if any, with that of dependencies first."""
        name = str(self.about.get("pairs with"))
        if len(self.parsers) > 1 or name not in TASKS.keys() - self.parsers.keys():
            return self, None
        other = _bundled(name)
        return (self, other) if name == "constituents" else (other, self)

    @cached_property
    def tags_needed(self) -> list[str]:
        """The kinds of tag that the parser reads, if no stage predicts any."""
        parsers = () if {UPOS, XPOS} & columns_of(self.stages) else self.parsers.values()
        read = {column: name for each in parsers for column, name in each.columns_read.items()}
        return [read[column] for column in (UPOS, XPOS) if column in read]

    def to_bytes(self, compress: bool = True) -> bytes:
        arrays: dict[str, Any] = {}
        records: dict[str, Any] = {}
        for stage in self.stages:
            key = _SECOND_PARSER if stage.name in records else stage.name
            records[key] = stage.record()
            arrays |= nested(key, stage.arrays())
        return model_file.to_bytes({"about": self.about, "stages": records}, arrays, compress)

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
                problem += ". The bundled ones are compact, neural, dependencies and constituents"
            raise ModelError(problem, os.fspath(path)) from None

    @classmethod
    def _read(cls, stream: IO[bytes], name: str) -> Model:
        try:
            return cls._restore(*model_file.read(stream))
        except ModelError as error:
            raise ModelError(error.problem, name) from None
        except TreeshiftError as error:
            raise ModelError(f"the model cannot be used: {error}", name) from None
        except (MemoryError, ImportError):  # The machine is at fault, and not the model.
            raise
        except Exception as error:  # zipfile, zlib, json and numpy each have their own.
            raise_if_out_of_memory(error)
            raise ModelError(f"the model is damaged or cut short: {error}", name) from error

    @classmethod
    def _restore(cls, record: dict[str, Any], arrays: Arrays) -> Model:
        upgrade(record)
        records, about = stored_value(record, "stages", dict), stored_value(record, "about", dict)
        require(len(json.dumps(about)) <= _LONGEST_ABOUT, "its description is too long")
        model_file.check_size(sum(_bytes_in_use(name, array) for name, array in arrays.items()))
        stages = []
        for key in records:
            kind = STAGES.find_for_model("parser" if key == _SECOND_PARSER else key)
            stages.append(kind.restore(stored_value(records, key, dict), within(key, arrays)))
        model = cls(about, stages)
        require(len(model.parsers) == 1 + (_SECOND_PARSER in records), "its parsers have one task")
        return model


@cache
def _bundled(name: str) -> Model:
    return Model.load(BUNDLED[name])


def _bytes_in_use(name: str, array: NDArray[Any]) -> int:
    """An array with the table that is built from it, where that can be many times larger."""
    if name.endswith("/projection"):
        return 5 * array.nbytes
    if name.endswith("/places"):  # A perceptron stores only the weights that are not zero.
        return array.nbytes + int(array.max(initial=0))
    return array.nbytes * (9 if "/lexicon/keys" in name else 1)
