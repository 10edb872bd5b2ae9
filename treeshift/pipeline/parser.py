"""The parser as the library's users see it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from treeshift.errors import warn
from treeshift.formats.blocks import Block
from treeshift.formats.output import open_output
from treeshift.pipeline.analysis import Analysis, Request
from treeshift.pipeline.inputs import pieces_of
from treeshift.pipeline.model import BUNDLED, Model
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
    ) -> Iterator[Sentence]:
        """Stream the parsed sentences. The input is left unchanged.

        It may be a string of text (or of another `format`), a `Path` or an open file, or one or
        many sentences: each a `Sentence`, a `conllu.TokenList`, or a list of words or of
        (word, tag) tuples. Tags that it has are kept, unless `retag` is set; its arcs are
        ignored, unless `keep_arcs` is. `confidence` adds a probability to each arc or phrase.
        """
        request = Request(retag, beam, None, confidence, keep_arcs)
        return (trees[0] for trees in self._analyse(given, request, format, encoding))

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
    ) -> Iterator[list[Sentence]]:
        """Like `parse`, but up to `best` distinct trees for each sentence, each with its `score`."""
        request = Request(retag, beam, best, confidence, keep_arcs)
        return self._analyse(given, request, format, encoding)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model. An earlier file is replaced only once the new one is whole."""
        data = self._model.to_bytes()
        with open_output(path) as stream:
            stream.write(data)

    def __repr__(self) -> str:
        return f"<Parser of {self.task}: {self._model.parser.system.name}>"

    def _analyse(
        self, given: Any, request: Request, format: str | None, encoding: str | None
    ) -> Iterator[list[Sentence]]:
        request.check(self._model)
        pieces = pieces_of(given, format, encoding)

        def results() -> Iterator[list[Sentence]]:
            done = failed = 0
            for piece in pieces:
                analysis = Analysis(self._model, request, piece)
                for trees in analysis.trees():
                    done += 1
                    if isinstance(piece, Block) and piece.format == "text":
                        _number(trees, done)
                    yield trees
                failed += analysis.tally.failed
            if failed:
                warn(f"{failed:,} of {done:,} parses failed, and were given a flat analysis")

        return results()


def load(path: str | os.PathLike[str] | None = None) -> Parser:
    """Read a model file, or else the bundled English model of `dependencies` or `constituents`."""
    name = "dependencies" if path is None else path
    is_bundled = (
        isinstance(name, str) and name in BUNDLED and (not path or not os.path.isfile(name))
    )
    return Parser(Model.load(BUNDLED[str(name)] if is_bundled else name))


def _number(trees: list[Sentence], number: int) -> None:
    for tree in trees:
        tree.other_lines = [
            (at, f"# sent_id = {number}" if line.startswith("# sent_id") else line)
            for at, line in tree.other_lines
        ]
