"""The `trace` verb: each transition, with the stack and the buffer."""

import shutil
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
from rich.cells import cell_len, chop_cells, set_cell_size

from treeshift import formats
from treeshift.checks.arguments import as_system
from treeshift.errors import UsageError
from treeshift.formats import load_head_rules
from treeshift.formats.blocks import blocks
from treeshift.formats.output import visible
from treeshift.formats.source import NameOrPath, Place, sources
from treeshift.inspection.explanation import ModelWalk, parser_input
from treeshift.inspection.walk import Move, Walk, walk_without_model
from treeshift.pipeline.arguments import as_sentence
from treeshift.pipeline.parser import Parser, load
from treeshift.transitions.oracle import Oracle
from treeshift.trees import Sentence
from treeshift.trees.heads import TREES_TO_CHOOSE_RULES, HeadRules, choose_rules
from treeshift.trees.preparation import prepare

_RIVAL_KINDS, _FEATURES = 3, 3
_USUAL_WIDTH = 100


def trace(
    sentence: Any,
    system: Any = None,
    *,
    oracle: Oracle | None = None,
    head_rules: NameOrPath | None = None,
) -> str:
    """The derivation of one sentence as a table: by a system's oracle, or by a `Parser`.

    For a parser it also shows each move's rivals, and the features that weighed most.
    """
    sentence = as_sentence(sentence)
    if not isinstance(system, Parser):
        rules = None if head_rules is None else load_head_rules(head_rules)
        return _oracle_table(sentence, system, oracle, rules)
    if oracle is not None or head_rules is not None:
        raise UsageError("a model's trace takes neither an oracle nor head rules")
    return _table(ModelWalk.of(system, sentence.unparsed()))


def trace_files(
    files: Iterable[Place],
    format: str | None,
    encoding: str | None,
    system: str | None,
    model: NameOrPath | None,
    head_rules: NameOrPath | None,
) -> Iterator[str]:
    if model is None:
        chosen = system and as_system(system)
        rules, sentences = _with_rules(formats.read(files, format, encoding), head_rules)
        for sentence in sentences:
            yield _oracle_table(sentence, chosen, None, rules) + "\n"
        return
    if head_rules is not None:
        raise UsageError("a model has head rules of its own")
    parser = load(model, system=system)
    for source in sources(files, encoding):
        for block in blocks(source, format):
            tagged, seen = parser_input(parser, block)
            for index, sentence in enumerate(tagged):
                alone = seen.select(np.arange(len(tagged)) == index)
                yield _table(ModelWalk(parser, sentence, alone)) + "\n"


def _with_rules(
    sentences: Iterator[Sentence], name: NameOrPath | None
) -> tuple[HeadRules | None, Iterable[Sentence]]:
    """One table of head rules for all the trees, chosen as training would choose it."""
    if name is not None:
        return load_head_rules(name), sentences
    first = list(islice(sentences, 1))
    if first and first[0].tree is not None:
        first += islice(sentences, TREES_TO_CHOOSE_RULES)
    trees = [prepare(sentence.tree) for sentence in first if sentence.tree is not None]
    return choose_rules(trees)[0] if trees else None, chain(first, sentences)


def _oracle_table(
    sentence: Sentence, system: Any, oracle: Oracle | None, rules: HeadRules | None
) -> str:
    walk = walk_without_model(sentence, system, oracle, rules)
    if walk.gold is None:
        raise sentence.error("this sentence has no tree for the oracle to follow; give a model", 0)
    is_lifted = any(a.head != b.head for a, b in zip(sentence.words, walk.gold.words, strict=True))
    return _table(walk) + ("# crossing arcs were lifted\n" if is_lifted else "")


def _table(walk: Walk) -> str:
    """The model's derivation if there is a model, or else the oracle's."""
    state = walk.start
    rows: list[tuple[Any, ...]] = [("stack", "buffer", "move", [])]
    for move in walk.derivation() if isinstance(walk, ModelWalk) else walk.path:
        if not walk.allows(state, move):
            break
        reasons = _reasons(walk, state, move) if isinstance(walk, ModelWalk) else []
        rows.append((*map(visible, walk.sides(state)), visible(walk.name(move)), reasons))
        state = walk.apply(state, move)
    if not walk.is_final(state):
        note = f"({walk.system.name} cannot build this tree)"
        rows.append((*map(visible, walk.sides(state)), note, []))
    width = shutil.get_terminal_size((_USUAL_WIDTH, 0)).columns
    left, right, names = (max(map(cell_len, each)) for each in list(zip(*rows, strict=True))[:3])
    room = max(width - len(f"{len(rows):>3}   |   ") - names, 2 * len("buffer"))
    left = min(left, max(room - right, room // 2))
    right = min(right, room - left)
    lines = _wrapped(" ".join(word.form for word in walk.sentence.words), "# ", "# ", width)
    for number, (stack, buffer, name, reasons) in enumerate(rows):
        sides = f"{_fitted(stack[::-1], left)[::-1]} | {_fitted(buffer, right)}"
        lines += _wrapped(f"{sides}  {name}", f"{number or '':>3}  ", " " * 5, width)
        lines += [line for each in reasons for line in _wrapped(each, " " * 7, " " * 16, width)]
    return "".join(line + "\n" for line in lines)


def _fitted(text: str, width: int) -> str:
    is_cut = cell_len(text) > width
    return set_cell_size(text, width - 1) + "…" if is_cut else set_cell_size(text, width)


def _wrapped(text: str, margin: str, later_margin: str, width: int) -> list[str]:
    text, lines = visible(text), []
    while len(margin) + cell_len(text) > width > len(later_margin) + 1:
        fits = chop_cells(text, width - len(margin))[0]
        line = fits.rpartition(" ")[0].rstrip() or fits
        lines.append(margin + line)
        text, margin = text[len(line) :].lstrip(), later_margin
    return [*lines, margin + text]


def _reasons(walk: ModelWalk, state: int, move: Move) -> list[str]:
    """Set a move against its rivals: the best of each other kind, and its own kind's next label."""
    scores = walk.scores(state)
    best_of_kind: dict[int, Move] = {}
    for other in scores:
        if other != move:
            best_of_kind.setdefault(other[0], other)
    relabelled = [best_of_kind.pop(move[0])] if move[0] in best_of_kind else []
    rivals = [*islice(best_of_kind.values(), _RIVAL_KINDS), *relabelled]
    if not rivals:
        return []
    rivals.sort(key=lambda rival: -scores[rival])
    weights = walk.evidence(state, move, rivals[0], _FEATURES)
    listed = ", ".join(f"{walk.name(rival)} {scores[rival]:.1f}" for rival in rivals)
    return [
        f"score {scores[move]:.1f}; rivals: {listed}",
        *(f"{weight:+7.1f}  {feature}" for feature, weight in weights.items() if weight),
    ]
