"""Completing a treebank that lacks some heads or labels, so that any recipe can learn from it."""

from dataclasses import replace

from treeshift.errors import held_warnings
from treeshift.pipeline.model import Model
from treeshift.pipeline.parser import Parser
from treeshift.progress import log
from treeshift.tasks.constraints import restore_given
from treeshift.training.course import Training
from treeshift.training.recipes import load_recipe
from treeshift.training.specs import model_spec
from treeshift.transitions.arc_eager import ArcEager
from treeshift.trees import BLANK, Sentence
from treeshift.trees.dependencies import check_tree, with_arcs

_TASK = "dependencies"


def completed(treebank: list[Sentence], start: Model | None, seed: int) -> list[Sentence]:
    """Have a model fill the gaps: `start`, or else one that has learnt from the given arcs."""
    gaps = sum(word.head is None or word.deprel == BLANK for s in treebank for word in s.words)
    if not gaps:
        return treebank
    log.info("completing %s arcs", f"{gaps:,}")
    with held_warnings():  # They would be of crossing arcs, which are kept, and of lacking tags.
        return list(Parser(start or _learnt(treebank, seed)).parse(treebank, keep_arcs=True))


def _learnt(treebank: list[Sentence], seed: int) -> Model:
    """Train a greedy parser, to which a move is right unless it loses a given arc."""
    if all(word.head is None for sentence in treebank for word in sentence.words):
        raise treebank[0].error("no word of this treebank has a head, so there is nothing to learn")
    spec = model_spec(load_recipe("default"), [_TASK], {"beam": 1}, None, seed)
    trees = {_TASK: list(map(_with_any_tree, treebank))}
    training = Training(replace(spec, gold_tags=True), trees, {}, None, None, 1)
    training.prepared[_TASK].partial = treebank
    return training.run()


def _with_any_tree(sentence: Sentence) -> Sentence:
    """Its derivation only shows the trainer which moves there are."""
    check_tree(sentence, partial=True)
    chain = with_arcs(sentence, range(len(sentence)), ["root"] + ["dep"] * (len(sentence) - 1))
    restore_given(chain, sentence, ArcEager())
    return chain
