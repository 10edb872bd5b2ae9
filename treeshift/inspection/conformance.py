"""A check for authors of transition systems, in the manner of scikit-learn's `check_estimator`."""

from treeshift.conformance.examination import THOROUGH, examine
from treeshift.oracles.contract import Oracle, oracle_for
from treeshift.pipeline.planning import as_system
from treeshift.transitions.contract import TransitionSystem


def check_system(
    system: str | TransitionSystem | type[TransitionSystem],
    oracle: Oracle | type[Oracle] | None = None,
    *,
    seed: int = 0,
) -> None:
    """Raise `ExtensionError` if a system or its oracle breaks a rule of `docs/extending.md`.

    The error names the rule, with the shortest sentence found to break it and the moves made.
    """
    system = as_system(system)
    examine(system, oracle_for(system, oracle), THOROUGH, seed)
