"""From two streams of sentences of either kind to one stream of tallies."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from treeshift.errors import UsageError
from treeshift.evaluation.alignment import Alignment
from treeshift.evaluation.attachment import AttachmentCounter, attachment_tallies
from treeshift.evaluation.brackets import bracket_tally, tree_pairs
from treeshift.evaluation.convention import Convention
from treeshift.evaluation.counts import Tally
from treeshift.evaluation.pairing import peek
from treeshift.formats.head_rules import load_head_rules
from treeshift.trees.conversion import with_dependencies
from treeshift.trees.dependencies import with_arcs
from treeshift.trees.heads import HeadRules
from treeshift.trees.preparation import prepare
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import BLANK

Rules = str | os.PathLike[str] | HeadRules


class Tallies(NamedTuple):
    """What one sentence adds to each kind of score. Trees with head rules add to both."""

    brackets: Tally | None
    arcs: Tally | None


class Scoring(NamedTuple):
    """Which kinds of score there will be, and their tallies sentence by sentence."""

    has_brackets: bool
    has_arcs: bool
    tallies: Iterator[Tallies]


def start_scoring(
    gold: Iterator[Sentence],
    system: Iterator[Sentence],
    convention: Convention,
    head_rules: Rules | None,
) -> Scoring:
    first_gold, gold = peek(gold)
    first_system, system = peek(system)
    if not _wants_brackets(first_gold, first_system):
        if head_rules is not None and first_gold is not None:
            raise UsageError("head rules are for brackets, but the gold file has dependencies")
        arcs = attachment_tallies(gold, system, convention)
        return Scoring(False, True, (Tallies(None, tally) for tally in arcs))
    if head_rules is None:
        _refuse_options_for_arcs(convention)
    elif not isinstance(head_rules, HeadRules):
        head_rules = load_head_rules(head_rules)
    tallies = _tree_tallies(gold, system, convention, head_rules)
    return Scoring(True, head_rules is not None, tallies)


def _wants_brackets(gold: Sentence | None, system: Sentence | None) -> bool:
    """Gold decides. Converted trees have both kinds, so they serve a dependency parse too."""
    if gold is None or gold.tree is None:
        return False
    return gold.words[0].head is None or system is None or system.tree is not None


def _refuse_options_for_arcs(convention: Convention) -> None:
    if convention.by == "arc-length":
        raise UsageError("brackets have no arcs to measure, unless head rules are given")
    if convention.full_labels or convention.labels is not None:
        raise UsageError("brackets have no arc labels to score, unless head rules are given")


def _tree_tallies(
    gold: Iterator[Sentence],
    system: Iterator[Sentence],
    convention: Convention,
    rules: HeadRules | None,
) -> Iterator[Tallies]:
    counter = AttachmentCounter(convention)
    for pair in tree_pairs(gold, system):
        if not convention.admits(len(pair[0])):
            continue
        arcs = None
        if rules is not None:
            wanted, found = (_with_heads(sentence, rules, convention.labels) for sentence in pair)
            arcs = counter.tally(Alignment.of_twins(wanted, found))
        yield Tallies(bracket_tally(*pair, convention), arcs)


def _with_heads(sentence: Sentence, rules: HeadRules, labels: str | None) -> Sentence:
    """The arcs that `rules` find, whatever heads a parser chose.

    Parsers seldom give function tags, so those count only when a label set is asked for.
    """
    assert sentence.tree is not None
    if labels is None:
        return with_dependencies(replace(sentence, tree=prepare(sentence.tree)), rules)
    copy = with_arcs(sentence, [0] * len(sentence), [BLANK] * len(sentence))
    assert copy.tree is not None
    rules.mark(copy.tree)
    return with_dependencies(copy, rules)
