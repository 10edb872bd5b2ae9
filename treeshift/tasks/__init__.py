"""What derivations mean: dependencies or constituents."""

from treeshift.tasks.constituents import Constituents
from treeshift.tasks.contract import Preparation
from treeshift.tasks.dependencies import Dependencies
from treeshift.transitions.contract import TransitionSystem
from treeshift.trees import HeadRules, Sentence

TASKS: dict[str, type[Dependencies | Constituents]] = {
    task.name: task for task in (Dependencies, Constituents)
}


def task_of(sentence: Sentence) -> str:
    """The kind of tree that a gold sentence teaches. One with both teaches dependencies."""
    has_arcs = any(word.head is not None for word in sentence.words)
    return Dependencies.name if has_arcs or sentence.tree is None else Constituents.name


def prepare_treebank(
    sentences: list[Sentence],
    system: TransitionSystem,
    head_rules: HeadRules | None = None,
    pseudo_projective: bool = False,
) -> Preparation:
    if system.task == Constituents.name:
        return Constituents.prepare_all(sentences, system, head_rules)
    return Dependencies(pseudo_projective).prepare_all(sentences, system)
