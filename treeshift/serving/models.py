"""The models that a request can name, and what each can do."""

import contextlib
import os
from pathlib import Path
from typing import Any

import treeshift
from treeshift import UsageError


class Model:
    """`trees` are the kinds that it can give, as `warm` finds."""

    def __init__(self, given: str | os.PathLike[str]) -> None:
        self.parser = treeshift.load(given)
        self.name = Path(given).stem
        self.stages: list[str] = treeshift.info(self.parser).to_dict()["stages"]
        self.trees = {self.parser.task}

    def warm(self) -> None:
        """Load or compile the kernels of each stage, and try for both kinds of tree."""
        given = "Owls don't sleep." if "splitter" in self.stages else [("Owls", "NOUN")]
        with treeshift.held_warnings(), contextlib.suppress(UsageError):
            list(self.parser.parse(given, enhanced="enhanced" in self.stages))
            list(self.parser.parse(given, both=True))
            self.trees = {"dependencies", "constituents"}

    def options_for(self, trees: set[str], tags: bool = True) -> dict[str, Any]:
        """The options of a parse that gives these kinds of tree, or stops short of any."""
        for lacking in trees - self.trees:
            raise UsageError(f"the model {self.name} gives no {lacking}")
        if not trees:
            return {"until": "tags" if tags else "words"}
        return {"both": trees != {self.parser.task}}


class Models(dict[str, Model]):
    """By name, with the default first."""

    def __init__(self, given: list[str | os.PathLike[str]]) -> None:
        for model in map(Model, given or ["compact"]):
            if self.setdefault(model.name, model) is not model:
                raise UsageError(f"two models have the name {model.name}; rename one's file")

    def find(self, name: str) -> Model:
        """The model with this name, or the first whose name begins with it and a hyphen."""
        fitting = [self[each] for each in self if not name or each.startswith(f"{name}-")]
        if name not in self and not fitting:
            raise UsageError(f"unknown model {name!r:.80}. Choose from: {', '.join(self)}")
        return self.get(name) or fitting[0]
