"""Choosing what suits the treebanks: the scorer of dependencies, of brackets, or EVALB's."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, tee
from typing import NamedTuple

from treeshift.errors import UsageError
from treeshift.evaluation.alignment import Alignment
from treeshift.evaluation.bracket_tallies import bracket_tally, tree_pairs
from treeshift.evaluation.convention import Convention
from treeshift.evaluation.dependency_tallies import AttachmentCounter, attachment_tallies
from treeshift.evaluation.evalb.entries import entries_of
from treeshift.evaluation.evalb.parameters import Parameters, read_parameters
from treeshift.evaluation.evalb.rules import evalb_tallies
from treeshift.evaluation.pairing import EarlyEndError, Stream, Treebank, sentences_of
from treeshift.evaluation.tallies import Tally
from treeshift.formats import load_head_rules
from treeshift.trees import BLANK, HeadRules, Sentence
from treeshift.trees.conversion import with_dependencies
from treeshift.trees.dependencies import with_arcs
from treeshift.trees.preparation import prepare

Rules = str | os.PathLike[str] | HeadRules


class Tallies(NamedTuple):
    """What one sentence adds to each kind of score. Trees with head rules add to both."""

    brackets: Tally | None
    arcs: Tally | None = None


class Scorer(NamedTuple):
    """Which kinds of score one system will get, and their tallies sentence by sentence."""

    has_brackets: bool
    has_arcs: bool
    tallies: Iterator[Tallies]
    parameters: Parameters | None = None


def scorers(
    gold: Treebank,
    systems: Sequence[Treebank],
    convention: Convention,
    params: str | os.PathLike[str] | None,
    head_rules: Rules | None,
    encoding: str | None,
) -> list[Scorer]:
    """A scorer for each system. The gold side is read once for all of them."""
    if sum(isinstance(side, str) and side == "-" for side in (gold, *systems)) > 1:
        raise UsageError("only one of the files can be standard input")
    if params is None:
        sides = zip(tee(sentences_of(gold, encoding), len(systems)), systems, strict=True)
        made = [_scorer(a, sentences_of(b, encoding), convention, head_rules) for a, b in sides]
    else:
        if convention != Convention() or head_rules is not None:
            raise UsageError(
                "a parameter file sets all the rules and the report, so it takes no other choice "
                "of punctuation, labels, length, head rules, function tags or breakdown"
            )
        parameters = read_parameters(params)
        entries = zip(tee(entries_of(gold, encoding), len(systems)), systems, strict=True)
        streams = (evalb_tallies(a, entries_of(b, encoding), parameters) for a, b in entries)
        made = [Scorer(True, False, map(Tallies, each), parameters) for each in streams]
    return [
        scorer._replace(tallies=_to_the_end(scorer.tallies, gold, system))
        for scorer, system in zip(made, systems, strict=True)
    ]


def _to_the_end(tallies: Iterator[Tallies], gold: Treebank, system: Treebank) -> Iterator[Tallies]:
    try:
        yield from tallies
    except EarlyEndError as end:
        raise end.error(gold, system) from None


def _scorer(gold: Stream, system: Stream, convention: Convention, rules: Rules | None) -> Scorer:
    first_gold, first_system = next(gold, None), next(system, None)
    gold = gold if first_gold is None else chain([first_gold], gold)
    system = system if first_system is None else chain([first_system], system)
    if not _wants_brackets(first_gold or first_system, first_system):
        if rules is not None and first_gold is not None:
            raise UsageError("head rules are for brackets, but the gold file has dependencies")
        if convention.function_tags and first_gold is not None:
            raise UsageError("function tags are for brackets, but the gold file has dependencies")
        arcs = attachment_tallies(gold, system, convention)
        return Scorer(False, True, (Tallies(None, tally) for tally in arcs))
    if rules is None:
        if convention.by == "arc-length":
            raise UsageError("brackets have no arcs to measure, unless head rules are given")
        if convention.full_labels or convention.labels is not None:
            raise UsageError("brackets have no arc labels to score, unless head rules are given")
    elif not isinstance(rules, HeadRules):
        rules = load_head_rules(rules)
    return Scorer(True, rules is not None, _tree_tallies(gold, system, convention, rules))


def _wants_brackets(gold: Sentence | None, system: Sentence | None) -> bool:
    """Gold decides. Converted trees have both kinds, so they serve a dependency parse too."""
    if gold is None or gold._main_tree is None:
        return False
    return gold.words[0].head is None or system is None or system.tree is not None


def _tree_tallies(
    gold: Stream, system: Stream, convention: Convention, rules: HeadRules | None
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
