"""Checking a system and its oracle: what they declare, then sample trees, shortest first."""

import inspect
import types
from collections.abc import Sequence
from contextlib import AbstractContextManager
from random import Random
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from treeshift.checks.arcs import ArcCheck
from treeshift.checks.arguments import as_system
from treeshift.checks.phrases import PhraseCheck
from treeshift.checks.rules import LABELS, require, reworded, supervised
from treeshift.checks.run import CheckedRun, PlainSystem
from treeshift.features.files import SIZES, find_set, read_set
from treeshift.features.language import TemplateParser
from treeshift.native import IntRows
from treeshift.native.calling import direct
from treeshift.native.kernels import INTERPRETED, source_of
from treeshift.native.methods import is_foreign
from treeshift.options import options_of
from treeshift.tasks import TASKS
from treeshift.transitions.arena import FIRST_OPTION, ROWS_PER_MOVE, WIDTH
from treeshift.transitions.constituency import ConstituencySystem
from treeshift.transitions.contract import Apply, Kind, Legal, TransitionSystem
from treeshift.transitions.dependency import DependencySystem
from treeshift.transitions.fields import Fields
from treeshift.transitions.moves import Moves, Step
from treeshift.transitions.oracle import Cost, Oracle, derivation, oracle_for
from treeshift.trees import Sentence


class Effort(NamedTuple):
    """All trees up to `small` words, a random one of each of `lengths`, and `walks` a length."""

    small: int
    lengths: Sequence[int]
    walks: int


QUICK = Effort(3, (4, 4, 5, 6, 8, 30), 8)
THOROUGH = Effort(4, (*[5] * 8, *[6] * 6, 7, 7, 8, 8, 10, 12, 16, 30), 30)

_EXTREME_LENGTH = ROWS_PER_MOVE + 4
_MOST_OPTIONS = WIDTH - FIRST_OPTION
_SHOWN_MOVES = 40
_BREAKS = "breaks the rule that"
_PASSED: WeakKeyDictionary[type, set[tuple[str, type]]] = WeakKeyDictionary()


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
    check_rules(system, oracle_for(system, oracle), THOROUGH, seed)
    with reworded(f"the system {system.name!r} {_BREAKS} its `features` suit its fields: "):
        for size in SIZES:
            TemplateParser(system).parse(read_set(find_set(size, system.features), system.features))


def validate(system: TransitionSystem, oracle: Oracle | None) -> None:
    """A quick check, once a process, of whatever comes from outside the package."""
    is_own_oracle = not is_foreign(type(oracle)) and getattr(oracle, "system", None) is type(system)
    is_built_in = not is_foreign(type(system)) and (oracle is None or is_own_oracle)
    passed = _PASSED.setdefault(type(system), set())
    if not is_built_in and (key := (repr(options_of(system)), type(oracle))) not in passed:
        # Under a debugger, a faulty system must be free to run.
        check_rules(system, oracle, None if INTERPRETED else QUICK)
        passed.add(key)


def check_rules(
    system: TransitionSystem, oracle: Oracle | None, effort: Effort | None, seed: int = 0
) -> None:
    """Check a system and its oracle, or with no effort only their declarations, and compile."""
    who = f"the system {getattr(system, 'name', type(system).__name__)!r}"
    if oracle is not None and is_foreign(type(oracle)):
        who += f", with {type(oracle).__name__},"
    with reworded(f"{who} {_BREAKS} "):
        _check_declarations(system, oracle)
        if effort is not None:
            _SystemCheck(system, oracle, effort, Random(seed)).run()
    direct(system.legal, Legal)
    direct(system.apply, Apply)
    if oracle is not None and oracle.cost is not None:
        direct(oracle.cost, Cost)


def _check_declarations(system: TransitionSystem, oracle: Oracle | None) -> None:
    """Check the rules that need no move to be made."""
    has_base = isinstance(system, DependencySystem | ConstituencySystem) and system.task in TASKS
    require(has_base, "a system extends DependencySystem or ConstituencySystem")
    require("name" in vars(type(system)), "a system has a `name` of its own, for models to record")
    kinds = getattr(system, "kinds", None)
    are_kinds = isinstance(kinds, list | tuple) and all(isinstance(kind, Kind) for kind in kinds)
    require(are_kinds and kinds, "a system's `kinds` is a tuple of Kind")
    names = {kind.describe(None) for kind in system.kinds}
    require(len(names) == len(system.kinds), "each kind of move has a name of its own")
    require(isinstance(system.features, str), "a system's `features` is a string")
    are_fields = isinstance(system.item_fields, Fields) and isinstance(system.state_fields, Fields)
    require(are_fields, "`item_fields` and `state_fields` are made by `extended()`")
    options = options_of(system).values()
    rule = f"a system has at most {_MOST_OPTIONS} options, all whole numbers or booleans"
    require(len(options) <= _MOST_OPTIONS, rule)
    require(all(isinstance(value, int) and abs(value) < 2**31 for value in options), rule)
    _check_signature(system.legal, "legal", "arena", "state", "allowed")
    _check_signature(system.apply, "apply", "arena", "state", "kind", "label")
    if oracle is not None and oracle.cost is not None:
        require(isinstance(system, DependencySystem), "only oracles of dependencies have a `cost`")
        _check_signature(oracle.cost, "cost", "arena", "before", "after", "gold")


def _check_signature(method: Any, name: str, *parameters: str) -> None:
    source = source_of(method)
    rule = f"`{name}` is a static method of ({', '.join(parameters)})"
    require(isinstance(source, types.FunctionType), rule)
    found = inspect.signature(source).parameters
    is_plain = all(each.kind <= each.POSITIONAL_OR_KEYWORD for each in found.values())
    fits = is_plain and len(found) == len(parameters) and "self" not in found
    require(fits, rule, f"it takes ({', '.join(found)})")


class _SystemCheck:
    def __init__(
        self, system: TransitionSystem, oracle: Oracle | None, effort: Effort, random: Random
    ) -> None:
        self._check = ArcCheck(system) if isinstance(system, DependencySystem) else PhraseCheck()
        self._random, self._walks = random, effort.walks
        small = range(1, effort.small + 1)
        self._trees = [tree for length in small for tree in self._check.all_trees(length, random)]
        self._trees += [self._check.random_tree(length, random) for length in effort.lengths]
        # Loading has no oracle, and a model that works on most sentences must still load.
        self._extremes = self._check.extreme_trees(_EXTREME_LENGTH, random) if oracle else []
        trees = self._trees + self._extremes
        self._paths = [self._derived(system, oracle, tree) for tree in trees if oracle]
        steps = [step for path in self._paths for step in path]
        # A treebank has more labels for a rare kind than these few trees do.
        steps += [(kind, other) for kind, label in steps if label in LABELS for other in LABELS]
        with supervised("close_labels"):
            self._moves = Moves.learn(system, steps, two_stage=True)
        self._plain = PlainSystem(system, self._moves, None if oracle is None else oracle.cost)

    def run(self) -> None:
        lengths, kinds = [len(tree) for tree in self._trees], range(len(self._moves.kinds))
        for index, tree in enumerate(self._trees):
            if self._paths:
                self._follow(tree, self._paths[index])
            # Short sentences have few trees, but can have many derivations.
            for _ in range(max(2, self._walks // (lengths.count(len(tree)) * len(tree)))):
                zeal = self._random.choice((0, 2, 30))
                taste = [self._random.random() ** zeal for _ in kinds]
                self._wander(tree, taste, self._gold_rows(tree))
        for tree, path in zip(self._extremes, self._paths[len(lengths) :], strict=True):
            self._follow(tree, path)
        for tree in self._extremes[:1]:
            # Each kind gets a turn at a stack that holds every word.
            shifts = CheckedRun(self._plain, len(tree)).legal()
            for eager in kinds:
                taste = [1e12 if kind in shifts else 1e6 if kind == eager else 1 for kind in kinds]
                self._wander(tree, taste, None)

    def _derived(self, system: TransitionSystem, oracle: Oracle, tree: Sentence) -> list[Step]:
        with self._reporting(tree, []):
            copy = tree.copy()
            with supervised("derive"):
                path = derivation(oracle, copy, system)
            require(copy == tree, "`derive` leaves the sentence as it is")
        return path

    def _follow(self, tree: Sentence, path: list[Step]) -> None:
        run, gold = CheckedRun(self._plain, len(tree)), self._gold_rows(tree)
        with self._reporting(tree, run.made):
            for kind, name in path:
                label = self._moves.label_numbers.get(name, -1)
                move = self._moves.kinds[kind].describe(name)
                is_legal = not run.is_final and label in run.legal().get(kind, ())
                require(is_legal, "an oracle's moves are legal", f"{move} is not, after these")
                is_free = gold is None or run.cost(kind, label, gold) == 0
                require(is_free, "the moves that `derive` gives cost nothing", f"{move} has a cost")
                run.make(kind, label)
            if run.is_final or not self._check.may_decline(tree):
                require(run.is_final, "an oracle's moves empty the stack and the buffer")
                result = self._result(tree, run)
                is_gold = result == self._check.describe(tree)
                require(is_gold, "an oracle rebuilds the gold tree", f"it built {result}")

    def _wander(self, tree: Sentence, taste: list[float], gold: IntRows | None) -> None:
        """Make random legal moves. A strong taste for some kinds leads to the extreme states."""
        run, random, spent = CheckedRun(self._plain, len(tree)), self._random, 0
        with self._reporting(tree, run.made):
            while not run.is_final:
                legal = run.legal()
                (kind,) = random.choices(list(legal), [taste[kind] for kind in legal])
                label = random.choice(legal[kind])
                if gold is not None:
                    spent += _checked_costs(run, legal, kind, gold)[label]
                run.make(kind, label)
            result = self._result(tree, run)
            if gold is not None:
                is_gold = result == self._check.describe(tree)
                rule = "a derivation costs nothing just when it builds the gold tree"
                require((spent == 0) == is_gold, rule, f"it cost {spent}, and built {result}")

    def _gold_rows(self, tree: Sentence) -> IntRows | None:
        if self._plain.cost is None or self._check.may_decline(tree):
            return None
        return self._check.task.gold([tree], self._moves)

    def _result(self, tree: Sentence, run: CheckedRun) -> str:
        result = tree.unparsed()
        self._check.task.build(result, run.steps, self._moves.labels)
        self._check.check_result(result, run.steps, self._moves.labels)
        return self._check.describe(result)

    def _reporting(self, tree: Sentence, made: list[str]) -> AbstractContextManager[None]:
        def evidence() -> str:
            moves = [*made[:_SHOWN_MOVES], "…"] if len(made) > _SHOWN_MOVES else made
            shown = f"\n  sentence:  {tree.text}\n  gold tree: {self._check.describe(tree)}"
            return f"{shown}\n  moves:     {' '.join(moves) or 'none yet'}"

        return reworded(after=evidence)


def _checked_costs(
    run: CheckedRun, legal: dict[int, list[int]], kind: int, gold: IntRows
) -> dict[int, int]:
    """The cost of each label of one kind, once it is clear that the trainer could go on."""
    costs = {label: run.cost(kind, label, gold) for label in legal[kind]}
    rule = "a move whose label is 0, not yet chosen, costs what its best label would"
    require(len(costs) == 1 or run.cost(kind, 0, gold) == min(costs.values()), rule)
    others = (run.cost(other, label, gold) for other in legal for label in legal[other])
    require(0 in costs.values() or 0 in others, "some legal move always costs nothing")
    return costs
