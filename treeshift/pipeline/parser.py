"""The parser as the library's users see it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from typing import Any

from treeshift.errors import UsageError, warn
from treeshift.formats.blocks import Block
from treeshift.formats.output import open_output
from treeshift.pipeline.analysis import Analysis
from treeshift.pipeline.inputs import Piece, may_wait, pieces_of
from treeshift.pipeline.jobs import Workforce
from treeshift.pipeline.model import BUNDLED, Model
from treeshift.pipeline.request import Request
from treeshift.trees.sentence import Sentence


class Parser:
    """Made by `train` or `load`. It can serve several threads, and be sent to other processes."""

    def __init__(self, model: Model) -> None:
        self._model = model

    @property
    def task(self) -> str:
        """`dependencies` or `constituents`."""
        return self._model.parser.task.name

    def parse(
        self,
        given: Any,
        /,
        *,
        retag: bool = False,
        beam: int | None = None,
        confidence: bool = False,
        keep_arcs: bool = False,
        format: str | None = None,
        encoding: str | None = None,
        jobs: int = 1,
        scheduler: Any = None,
    ) -> Iterator[Sentence]:
        """Stream the parsed sentences. The input is left unchanged.

        It may be a string of text (or of another `format`), a `Path` or an open file, or one or
        many sentences: each a `Sentence`, a `conllu.TokenList`, or a list of words or of
        (word, tag) tuples. Tags that it has are kept, unless `retag` is set; its arcs are
        ignored, unless `keep_arcs` is. `confidence` adds a probability to each arc or phrase.
        `jobs` threads share the work, or else the Dask cluster at `scheduler`.
        """
        request = Request(retag, beam, None, confidence, keep_arcs)
        ranked = self._analyse(given, request, format, encoding, Workforce(jobs, scheduler))
        return (trees[0] for trees in ranked)

    def parse_best(
        self,
        given: Any,
        best: int,
        /,
        *,
        retag: bool = False,
        beam: int | None = None,
        confidence: bool = False,
        keep_arcs: bool = False,
        format: str | None = None,
        encoding: str | None = None,
        jobs: int = 1,
        scheduler: Any = None,
    ) -> Iterator[list[Sentence]]:
        """Like `parse`, but up to `best` distinct trees a sentence, each with its `score`."""
        request = Request(retag, beam, best, confidence, keep_arcs)
        return self._analyse(given, request, format, encoding, Workforce(jobs, scheduler))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model. An earlier file is replaced only once the new one is whole."""
        data = self._model.to_bytes()
        with open_output(path) as stream:
            stream.write(data)

    def __repr__(self) -> str:
        return f"<Parser of {self.task}: {self._model.parser.system.name}>"

    def _analyse(
        self,
        given: Any,
        request: Request,
        format: str | None,
        encoding: str | None,
        workforce: Workforce,
    ) -> Iterator[list[Sentence]]:
        request.check(self._model)
        pieces = pieces_of(given, format, encoding)

        def results() -> Iterator[list[Sentence]]:
            done = failed = 0
            # Sentences take longer to pickle than to parse, so processes would gain nothing.
            work = partial(_trees_of, self._model, request)
            parts = workforce.map(work, pieces, may_wait=may_wait(given), fork=False)
            with closing(parts):
                for sentences, failures, is_numbered in parts:
                    for trees in sentences:
                        done += 1
                        if is_numbered:
                            _number(trees, done)
                        yield trees
                    failed += failures
            if failed:
                warn(f"{failed:,} of {done:,} parses failed, and were given a flat analysis")

        return results()


def load(path: str | os.PathLike[str] | None = None) -> Parser:
    """Read a model file, or else the bundled English model of `dependencies` or `constituents`."""
    if path is None:
        path = BUNDLED["dependencies"]
    elif path == "":
        raise UsageError("the name of the model is empty")
    elif isinstance(path, str) and path in BUNDLED and not os.path.isfile(path):
        path = BUNDLED[path]
    return Parser(Model.load(path))


def _trees_of(
    model: Model, request: Request, piece: Piece
) -> tuple[list[list[Sentence]], int, bool]:
    """Also how many parses failed, and whether the sentences' numbers are our own."""
    analysis = Analysis(model, request, piece)
    trees = analysis.trees()
    return trees, analysis.tally.failed, isinstance(piece, Block) and piece.format == "text"


def _number(trees: list[Sentence], number: int) -> None:
    for tree in trees:
        tree.other_lines = [
            (at, f"# sent_id = {number}" if line.startswith("# sent_id") else line)
            for at, line in tree.other_lines
        ]
