"""How one predictor is made. A recipe has a table of these for each stage."""

from dataclasses import dataclass, field
from typing import Any

from treeshift import limits
from treeshift.options import option


@dataclass(frozen=True)
class Settings:
    """`docs/recipes.md` explains each. Those from `threshold` on are for online classifiers."""

    features: str = "rich"
    classifier: str = "perceptron"
    classifier_options: dict[str, Any] = field(default_factory=dict)
    two_stage: bool = True
    beam: int = option(1, least=1, most=limits.BEAM)
    threshold: float = option(0.0, least=0, most=1000)
    training_beam: int = option(0, least=0, most=limits.BEAM)
    epochs: int = option(10, least=1, most=10_000)
    restart_every: int = option(0, least=0, most=10_000)
    margin: float = option(0.0, least=0, most=1000)
    dropout: float = option(0.0, least=0, most=0.9)
    word_dropout: float = option(0.0, least=0, most=1000)
    exploration: float = option(0.0, least=0, most=1)
    silver_passes: int = option(2, least=0, most=10_000)
