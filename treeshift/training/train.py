"""The `train` verb."""

import contextlib
import dataclasses
import gc
import os
from collections.abc import Iterable, Iterator
from typing import Any

from treeshift.classifiers.contract import CLASSIFIERS
from treeshift.errors import UsageError, warn
from treeshift.formats.source import NameOrPath
from treeshift.neural.contract import Learner, Network
from treeshift.neural.fit import JointTrainer
from treeshift.pipeline.parser import Parser, load
from treeshift.stages.contract import STAGES, Stage
from treeshift.stages.encoder import Encoder
from treeshift.training.course import Training
from treeshift.training.partial import completed
from treeshift.training.recipes import Recipe, load_recipe
from treeshift.training.resuming import resumed_spec
from treeshift.training.silver import SilverTreebank
from treeshift.training.specs import ModelSpec, fitted_to_crossing, model_spec
from treeshift.training.treebanks import Treebank, read_by_task
from treeshift.transitions.contract import SYSTEMS
from treeshift.transitions.oracle import Oracle


def train(
    treebank: Treebank,
    *,
    dev: Treebank | None = None,
    silver: Treebank | None = None,
    init: Parser | NameOrPath | None = None,
    recipe: NameOrPath | Recipe | None = None,
    gold_tags: bool = False,
    partial: bool = False,
    skip_bad: bool = False,
    system: Any = None,
    classifier: Any = None,
    oracle: Oracle | None = None,
    features: NameOrPath | None = None,
    head_rules: NameOrPath | None = None,
    beam: int | None = None,
    epochs: int | None = None,
    two_stage: bool | None = None,
    encoder: NameOrPath | None = None,
    device: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    stages: Iterable[str | type[Stage]] = (),
    seed: int = 0,
    jobs: int = 1,
    encoding: str | None = None,
) -> Parser:
    """Train a parser on files, folders or sentences. It gives each kind of tree that they have.

    `system` and `classifier` are names or objects; any scikit-learn classifier will do. They and
    the arguments after them override the recipe. With `dev`, the best epoch is kept.
    `encoder`, `device` and `checkpoint` are for neural recipes. `silver` is more to learn from,
    parsed by a model, and `init` a model to go on from. `stages` are classes or names of
    stages of your own, which the model gets as well. `partial` allows missing heads and labels.
    `skip_bad` warns of each broken sentence of the treebank or of `dev`, and leaves it out.
    """
    for name, value, least in (("seed", seed, 0), ("jobs", jobs, 1)):
        if not isinstance(value, int) or not least <= value < 2**32:
            raise UsageError(f"{name} must be a whole number from {least} to 2^32, not {value!r}")
    system, classifier = SYSTEMS.name_of(system), CLASSIFIERS.name_of(classifier)
    chosen = load_recipe("default" if recipe is None else recipe)
    if isinstance(classifier, str):  # A misspelt name shows before the treebank is read.
        CLASSIFIERS.find(classifier)
    if isinstance(system, str):
        SYSTEMS.find(system)
    own_stages = [_stage_kind(each) for each in (*chosen.stages, *stages)]
    start = None if init is None else (init if isinstance(init, Parser) else load(init))._model
    if encoder is not None:
        if chosen.tables["encoder"].kind != "pretrained":
            raise UsageError("this recipe learns its own encoder; to name one, use --recipe neural")
        chosen = chosen.changed("encoder", {"name": os.fspath(encoder)})
    if epochs is not None:
        chosen = chosen.changed("encoder", {"least_updates": 0})
    overrides = {"system": system, "classifier": classifier, "features": features}
    overrides |= {"head_rules": head_rules, "beam": beam, "epochs": epochs, "two_stage": two_stage}
    with _no_garbage_collection():
        treebanks = read_by_task(treebank, encoding, skip_bad, partial)
        if partial and "dependencies" in treebanks:
            treebanks["dependencies"] = completed(treebanks["dependencies"], start, seed)
        if start:
            how, overrides["encoder"] = None if recipe is None else chosen, encoder
            spec = resumed_spec(start, how, list(treebanks), overrides, oracle, seed)
        else:
            if all(each is None for each in (system, classifier, oracle, features)):
                chosen = fitted_to_crossing(chosen, treebanks.get("dependencies", ()))
            spec = model_spec(chosen, list(treebanks), overrides, oracle, seed)
        held_out = {} if dev is None else read_by_task(dev, encoding, skip_bad)
        for task in held_out.keys() - treebanks:
            raise held_out[task][0].error(f"the dev set has {task}, but the treebank has none")
        spec = dataclasses.replace(spec, gold_tags=gold_tags, own_stages=own_stages)
        joint = None
        if spec.neural_kinds:
            learner = _learner(spec, device, jobs)
            joint = JointTrainer(learner, spec.recipe.tables["encoder"], checkpoint, seed)
        elif encoder is not None:
            raise UsageError("an encoder needs a neural recipe, such as --recipe neural")
        elif device is not None or checkpoint is not None:
            warn("only a neural recipe uses a device or a checkpoint")
        if silver is not None:  # Its sentences come and go, and each is a cycle with its words.
            _collect_only_new_objects()
        taught = None if silver is None else SilverTreebank(silver, treebanks, encoding)
        training = Training(spec, treebanks, held_out, taught, joint, jobs)
        if joint:  # PyTorch makes cycles, for hours.
            _collect_only_new_objects()
        return Parser(training.run())


def _stage_kind(given: object) -> type[Stage]:
    kind = STAGES.find(given) if isinstance(given, str) else given
    if not (isinstance(kind, type) and issubclass(kind, Stage) and hasattr(kind, "name")):
        raise UsageError(f"expected a subclass of Stage with a `name`, or that name, not {given!r}")
    if STAGES.is_built_in(kind.name):
        raise UsageError(f"the stage {kind.name!r} is built in; name only stages of your own")
    if kind.__abstractmethods__:
        lacking = ", ".join(sorted(kind.__abstractmethods__))
        raise UsageError(f"the stage {kind.name!r} lacks {lacking}")
    return kind


def _learner(spec: ModelSpec, device: str | None, jobs: int) -> Learner:
    settings, saved = spec.recipe.tables["encoder"], spec.saved(Encoder)
    if saved:
        from treeshift.neural.adapting import Adapter

        assert isinstance(saved.network, Network)
        return Adapter(saved.network, settings, spec.seed)
    try:
        from treeshift.neural.pytorch.learner import JointLearner

        return JointLearner(settings, device, spec.seed, jobs)
    except ImportError as error:
        raise UsageError(
            f"training a neural model needs the extra `neural` ({error}): "
            "pip install '.[neural]' in a clone of treeshift"
        ) from None


@contextlib.contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """A treebank is millions of lasting objects, which the collector would keep walking."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.unfreeze()
        (gc.enable if was_enabled else gc.disable)()


def _collect_only_new_objects() -> None:
    gc.freeze()
    gc.enable()
