"""Give a trained English model the stages that follow its parsers, without training those again."""

import dataclasses
from pathlib import Path

import treeshift
from treeshift.pipeline.model import Model
from treeshift.stages.enhancer import Enhancer
from treeshift.stages.function_tagger import FunctionTagger
from treeshift.stages.mender import Mender
from treeshift.stages.tree_parser import TreeParser
from treeshift.training.course import Training
from treeshift.training.recipes import load_recipe
from treeshift.training.specs import ModelSpec

TREEBANKS = {"dependencies": "en_ewt-{}.conllu", "constituents": "masc-{}.mrg"}
STAGES = (Mender, Enhancer, FunctionTagger)

_MORE_NOISE = 2
"""Much silver makes a linear parser of dependencies too sure. This factor was chosen on dev."""


def finished(model: Model, treebanks: Path) -> Model:
    """Learn the stages from the training splits of EWT and MASC, in place of any that it has."""
    tasks = [task for task in TREEBANKS if task in model.parsers]
    paths = {task: treebanks / TREEBANKS[task].format("train") for task in tasks}
    sentences = {task: list(treeshift.read(path)) for task, path in paths.items()}
    recipe = load_recipe("default")
    if not model.parser.is_neural:  # Its file is left uncompressed, so it keeps fewer weights.
        recipe = recipe.changed("function_tags", {"classifier_options": {"least_weight": 9.0}})
    spec = ModelSpec(recipe, {}, seed=0, start=model)
    training = Training(spec, sentences, held_out={}, silver=None, joint=None, jobs=1)
    kept = [stage for stage in model.stages if not isinstance(stage, STAGES)]
    if tasks == ["dependencies"]:
        kept = [_noisier(stage) if stage is model.parser else stage for stage in kept]
    learnt = (kind.learn(training) for kind in STAGES)
    return dataclasses.replace(model, stages=[*kept, *filter(None, learnt)])


def _noisier(parser: TreeParser) -> TreeParser:
    """Give `--confidence` more noise. The beam's threshold is in the same unit, and must stay."""
    old = parser.predictor
    new = dataclasses.replace(
        old, spread=old.spread * _MORE_NOISE, threshold=old.threshold / _MORE_NOISE
    )
    return dataclasses.replace(parser, predictor=new)
