"""What an oracle is: it knows which moves lead to a gold tree."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from treeshift.errors import BROKEN, ExtensionError, UsageError
from treeshift.native import IntRows
from treeshift.native.methods import compile_methods
from treeshift.transitions.arena import Arena
from treeshift.transitions.contract import MOVES_PER_WORD, TransitionSystem
from treeshift.transitions.moves import Step
from treeshift.trees import Sentence

Cost = Callable[[Arena, int, int, IntRows], int]
"""`cost(arena, before, after, gold)`: how much of the gold result one move puts out of reach.

A move whose label is still to be chosen has label 0, and costs what its best label would.
`gold` has a row for each word, from row 1, in a layout that the task sets.
"""

_DEFAULTS: dict[type[TransitionSystem], type["Oracle"]] = {}


class Oracle(ABC):
    """The first oracle that names a `system` is that system's default."""

    system: ClassVar[type[TransitionSystem]]
    cost: Any = None
    """A `Cost`, as a static method. It makes the oracle dynamic: able to advise after a mistake."""

    def __init_subclass__(cls) -> None:
        compile_methods(cls, "cost")
        if "system" in vars(cls):
            if not (isinstance(cls.system, type) and issubclass(cls.system, TransitionSystem)):
                raise ExtensionError(f"{BROKEN}an oracle's `system` is a class")
            first = _DEFAULTS.get(cls.system, cls)
            # A notebook defines the same class again whenever its cell is run.
            if (first.__module__, first.__qualname__) == (cls.__module__, cls.__qualname__):
                _DEFAULTS[cls.system] = cls

    @abstractmethod
    def derive(self, sentence: Sentence) -> Iterable[Step]:
        """The moves that build the sentence's tree, as pairs of kind and label."""


def derivation(oracle: Oracle, sentence: Sentence, system: TransitionSystem) -> list[Step]:
    """The oracle's moves, checked to be moves of the system and to come to an end."""
    steps = list(itertools.islice(oracle.derive(sentence), MOVES_PER_WORD * (len(sentence) + 1)))
    is_labelled = {number: kind.labelled for number, kind in enumerate(system.kinds)}
    try:
        if all(is_labelled[kind] == isinstance(label, str) for kind, label in set(steps)):
            return steps
    except (KeyError, TypeError, ValueError):
        pass
    raise ExtensionError(
        f"{BROKEN}an oracle yields (kind, label) tuples: the kind's number, "
        "and a string if the kind is labelled, or else None"
    )


def default_oracle(system: TransitionSystem) -> Oracle | None:
    """A system that was trained with `oracle=` may have none."""
    for kind in type(system).__mro__:
        if kind in _DEFAULTS:
            return _made(_DEFAULTS[kind])
    return None


def oracle_for(system: TransitionSystem, given: Oracle | type[Oracle] | None = None) -> Oracle:
    oracle = default_oracle(system) if given is None else given
    if oracle is None:
        raise ExtensionError(
            f"the system {system.name!r} has no oracle: none names it as its `system`"
        )
    if isinstance(oracle, type) and issubclass(oracle, Oracle):
        return _made(oracle)
    if not isinstance(oracle, Oracle):
        raise UsageError(f"the oracle must be an Oracle or a subclass of it, not {oracle!r}")
    return oracle


def _made(kind: type[Oracle]) -> Oracle:
    try:
        return kind()
    except TypeError as error:
        raise ExtensionError(f"the oracle is incomplete: {error}") from None
