"""How an encoder learns: the `encoder` table of a recipe."""

from dataclasses import dataclass

from treeshift.options import option

ADAM_DECAYS = (0.9, 0.98)
MOST_LAYERS, MOST_UNITS = 1000, 4096


@dataclass(frozen=True)
class EncoderSettings:
    """`docs/neural.md` explains each."""

    name: str = "sentence-transformers/all-MiniLM-L6-v2"
    layers: int = option(0, least=0, most=MOST_LAYERS)
    frozen_layers: int = option(0, least=0, most=1000)
    dropout: bool = True
    learning_rate: float = option(3e-4, least=0, most=1)
    scorer_learning_rate: float = option(2e-3, least=0, most=1)
    batch_pieces: int = option(450, least=1, most=1_000_000)
    least_updates: int = option(1500, least=0, most=10_000_000)
    most_updates: int = option(0, least=0, most=10_000_000)
    kind: str = option("pretrained", choices=("pretrained", "compact"))
    units: int = option(128, least=1, most=MOST_UNITS)
    embeddings: int = option(80_000, least=1, most=10_000_000)
    embedding_width: int = option(128, least=1, most=MOST_UNITS)
    dropout_rate: float = option(0.3, least=0, most=0.9)
