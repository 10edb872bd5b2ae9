"""The progress of a neural training, kept in a folder as arrays and JSON."""

import json
import math
import os
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from treeshift.errors import InputError, UsageError
from treeshift.formats.output import check_writable, open_output, writing_to
from treeshift.neural.contract import Learner
from treeshift.progress import log
from treeshift.stored import Arrays, nested, within


@dataclass
class Progress:
    """`best` has the weights of the epoch with the `best_score`."""

    step: int = 0
    best_score: float = -math.inf
    best: Arrays = field(default_factory=dict)


class Checkpoint:
    """`run` identifies the data and the settings. Another run's progress is never taken up."""

    def __init__(self, folder: str | os.PathLike[str], run: str) -> None:
        self._path, self._run = Path(folder, "progress.npz"), run
        with writing_to(os.fspath(folder)):
            os.makedirs(folder, exist_ok=True)
        check_writable(self._path)

    def resume(self, learner: Learner) -> Progress:
        if not self._path.exists():
            return Progress()
        try:
            with np.load(self._path, allow_pickle=False) as stored:
                arrays = dict(stored)
            run, progress = json.loads(str(arrays.pop("facts")))
        except (zipfile.BadZipFile, EOFError, OSError, KeyError, TypeError, ValueError):
            problem = "this checkpoint is damaged; remove it to begin again"
            raise InputError(problem, str(self._path)) from None
        if run != self._run:
            problem = "this checkpoint is of other data or settings; give another folder"
            raise UsageError(problem, str(self._path))
        learner.load(within("weights", arrays), within("moments", arrays))
        log.info("resuming after update %s", f"{progress['step']:,}")
        return Progress(**progress, best=within("best", arrays))

    def save(self, learner: Learner, progress: Progress) -> None:
        """The earlier one is replaced only once this one is whole."""
        facts = [self._run, {"step": progress.step, "best_score": progress.best_score}]
        members: dict[str, Any] = {"facts": np.array(json.dumps(facts))}
        members |= nested("weights", learner.weights()) | nested("moments", learner.moments())
        members |= nested("best", progress.best)
        with open_output(self._path) as stream:
            np.savez(stream, **members)
