"""A pretrained encoder as a model holds it: a vocabulary of word pieces, and a graph."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from treeshift.batches.batch import Batch
from treeshift.errors import ModelError
from treeshift.native import FloatRows, Longs
from treeshift.neural.contract import Network
from treeshift.neural.graph import Graph
from treeshift.neural.pieces import LONGEST_WINDOW, Vocabulary, Windows
from treeshift.stored import Arrays, require, stored_array, stored_strings, stored_value

_PIECES_AT_ONCE = 192
"""Few enough for a layer's output to stay in the processor's cache."""


@dataclass(frozen=True)
class Transformer(Network):
    kind = "pretrained"

    vocabulary: Vocabulary
    graph: Graph

    def encode(self, batch: Batch) -> FloatRows:
        return word_vectors(self.vocabulary.windows(batch.sentence_forms()), self.graph)

    def record(self) -> dict[str, Any]:
        special = dataclasses.asdict(self.vocabulary)
        del special["definition"]
        return {**special, "nodes": self.graph.nodes, "constants": list(self.graph.constants)}

    def arrays(self) -> Arrays:
        constants = enumerate(self.graph.constants.values())
        definition = np.frombuffer(self.vocabulary.definition.encode(), np.uint8)
        return {"vocabulary": definition, **{f"constants/{n}": each for n, each in constants}}

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> "Transformer":
        opening, closing = (stored_value(record, name, list) for name in ("opening", "closing"))
        unknown, window = (stored_value(record, name, int) for name in ("unknown", "window"))
        require(all(type(piece) is int for piece in opening + closing), "a piece is not valid")
        is_fit = 1 <= window <= LONGEST_WINDOW and len(opening + closing) <= LONGEST_WINDOW
        require(is_fit, "its encoder's window is out of range")
        definition = stored_array(arrays, "vocabulary", np.uint8, None).tobytes().decode()
        names = stored_strings(record, "constants")
        constants = {name: arrays[f"constants/{number}"] for number, name in enumerate(names)}
        graph = Graph(stored_value(record, "nodes", list), constants)
        drops = bool(record.get("drops_spaces"))
        network = cls(Vocabulary(definition, opening, closing, unknown, window, drops), graph)
        try:
            network.encode(Batch.of_forms(["a"]))  # Damage shows now, not midway.
        except BaseException as error:
            if type(error).__name__ != "PanicException":  # Rust's, which is no `Exception`.
                raise
            raise ModelError("the model is damaged: its vocabulary cannot be read") from None
        return network


def word_vectors(
    windows: Windows, run: Callable[[Longs, Longs], np.typing.NDArray[np.float32]]
) -> FloatRows:
    """Give each word the mean of the vectors of its first and last piece.

    Only windows of one length run together, so there is no padding to change a result.
    """
    starts, lengths = windows.bounds[:-1], np.diff(windows.bounds)
    pieces = np.zeros((0, 0), np.float32)
    for length in np.unique(lengths).tolist():
        places = starts[lengths == length, None] + np.arange(length)
        for some in np.array_split(places, min(-(-places.size // _PIECES_AT_ONCE), len(places))):
            vectors = run(windows.pieces[some], windows.casings[some])
            is_whole = vectors.shape[:-1] == some.shape and np.isfinite(vectors).all()
            require(is_whole and vectors.size, "its encoder gives no vectors")
            if not len(pieces):
                pieces = np.empty((len(windows.pieces), vectors.shape[-1]), np.float32)
            pieces[some] = vectors
    words = pieces[windows.first]
    words += pieces[windows.last]
    words /= 2
    return words
