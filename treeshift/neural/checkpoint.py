"""The progress of a neural training, kept in a folder as arrays and JSON."""

import json
import os
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from treeshift.errors import InputError, UsageError
from treeshift.formats.output import check_writable, open_output, writing_to
from treeshift.stored import Arrays


class Checkpoint:
    """`run` identifies the data and the settings. Another run's progress is never taken up."""

    def __init__(self, folder: str | os.PathLike[str], run: str) -> None:
        self._path, self._run = Path(folder, "progress.npz"), run
        with writing_to(os.fspath(folder)):
            os.makedirs(folder, exist_ok=True)
        check_writable(self._path)

    def load(self) -> tuple[dict[str, Any], Arrays] | None:
        if not self._path.exists():
            return None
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
        return progress, arrays

    def save(self, progress: dict[str, Any], arrays: Arrays) -> None:
        """The earlier one is replaced only once this one is whole."""
        members: dict[str, Any] = {"facts": np.array(json.dumps([self._run, progress])), **arrays}
        with open_output(self._path) as stream:
            np.savez(stream, **members)
