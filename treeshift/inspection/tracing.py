"""The `trace` verb: each transition, with the stack and the buffer."""

import os
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from rich.cells import cell_len

from treeshift import formats
from treeshift.errors import UsageError
from treeshift.formats.blocks import blocks
from treeshift.formats.head_rules import load_head_rules
from treeshift.formats.source import Place, sources
from treeshift.inspection.state import State, walk_with_model
from treeshift.inspection.walk import Walk, has_gold
from treeshift.oracles.contract import oracle_for
from treeshift.parsing import decoder
from treeshift.pipeline.analysis import Analysis, Request
from treeshift.pipeline.inputs import as_sentence
from treeshift.pipeline.parser import Parser, load
from treeshift.pipeline.planning import as_system, check_system_task
from treeshift.tasks.tree_parser import task_of
from treeshift.trees.sentence import Sentence

_RIVALS, _FEATURES = 3, 3

Path = str | os.PathLike[str]


def trace(sentence: Any, system: Any = None, *, head_rules: Path | None = None) -> str:
    """The derivation of one sentence as a table: by a system's oracle, or by a `Parser`.

    For a parser it also shows each move's rivals, and the features that weighed most.
    """
    sentence = as_sentence(sentence)
    if isinstance(system, Parser):
        walk = walk_with_model(sentence.unparsed(), system)
        assert walk.predictor is not None
        steps = walk.predictor.decode(walk.seen).steps[:, : decoder.FACT].tolist()
        return _table(walk, [(kind, walk.labels[label]) for kind, label in steps])
    task = task_of(sentence)
    system = as_system(system or ("arc-eager" if task == "dependencies" else "shift-reduce"))
    check_system_task(system, task)
    if not has_gold(sentence, task):
        raise sentence.error("this sentence has no tree for the oracle to follow; give a model", 0)
    rules = None if head_rules is None else load_head_rules(head_rules)
    walk = Walk.without_model(sentence, system, oracle_for(system), None, rules)
    return _table(walk, walk.path)


def trace_files(
    files: Iterable[Place],
    format: str | None,
    encoding: str | None,
    system: str | None,
    model: Path | None,
    head_rules: Path | None,
) -> Iterator[str]:
    if model is None:
        chosen = system and as_system(system)
        for sentence in formats.read(files, format, encoding):
            yield trace(sentence, chosen, head_rules=head_rules) + "\n"
        return
    if system is not None:
        raise UsageError("give a system or a model, not both")
    parser = load(model)
    for source in sources(files, encoding):
        for block in blocks(source, format):
            for sentence in Analysis(parser._model, Request(), block).tagged_sentences()[0]:
                yield trace(sentence, parser) + "\n"


def _table(walk: Walk, path: Iterable[tuple[int, str | None]]) -> str:
    state, rows = State._of(walk), [("stack", "buffer", "move")]
    notes: list[list[str]] = [[]]
    for kind, label in path:
        move = walk.design.system.kinds[kind].describe(label)
        if move not in state.legal():
            raise walk.sentence.error(f"{walk.design.system.name} cannot build this tree: {move}")
        rows.append((*state._sides(), move))
        notes.append(_reasons(state, move) if walk.predictor else [])
        state = state.apply(move)
    stack_width, buffer_width = (max(cell_len(row[side]) for row in rows) for side in (0, 1))
    lines = [f"# {_heading(walk.sentence)}"]
    for number, ((stack, buffer, move), reasons) in enumerate(zip(rows, notes, strict=True)):
        padded = " " * (stack_width - cell_len(stack)) + f"{stack} | {buffer}"
        lines.append(
            f"{number or '':>3}  {padded}{' ' * (buffer_width - cell_len(buffer))}  {move}"
        )
        lines += [" " * 7 + reason for reason in reasons]
    return "".join("".join(c if c.isprintable() else "^" for c in line) + "\n" for line in lines)


def _heading(sentence: Sentence) -> str:
    return " ".join(word.form for word in sentence.words)


def _reasons(state: State, move: str) -> list[str]:
    scores = state.scores()
    rivals = list(islice((name for name in scores if name != move), _RIVALS))
    if not rivals:
        return []
    weights = islice(state.evidence(move, rivals[0]).items(), _FEATURES)
    return [
        f"score {scores[move]:.1f}; rivals: " + ", ".join(f"{r} {scores[r]:.1f}" for r in rivals),
        *(f"{weight:+7.1f}  {feature}" for feature, weight in weights),
    ]
