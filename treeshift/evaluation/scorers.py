"""Choosing what suits the treebanks: the scorer of dependencies, of brackets, or EVALB's."""

from collections.abc import Iterator, Sequence
from itertools import tee
from typing import Any

from treeshift.errors import UsageError
from treeshift.evaluation.alignment import Aligner
from treeshift.evaluation.bracket_tallies import bracket_tally, tree_pairs
from treeshift.evaluation.convention import Convention
from treeshift.evaluation.dependency_tallies import attachment_tally
from treeshift.evaluation.evalb.entries import entries_of
from treeshift.evaluation.evalb.parameters import read_parameters
from treeshift.evaluation.evalb.rules import evalb_tallies
from treeshift.evaluation.pairing import Side, Treebank, sentences_of
from treeshift.evaluation.segmentation import Segment
from treeshift.evaluation.tallies import BY_ARCS, Tally
from treeshift.formats import load_head_rules
from treeshift.trees import BLANK, HeadRules, Sentence
from treeshift.trees.conversion import with_dependencies
from treeshift.trees.dependencies import with_arcs
from treeshift.trees.preparation import prepare


class Scorer:
    """For each gold sentence in turn, a tally of each system. The gold side is read only once."""

    def __init__(
        self,
        gold: Treebank,
        systems: Sequence[Treebank],
        convention: Convention,
        encoding: str | None = None,
    ) -> None:
        if sum(isinstance(side, str) and side == "-" for side in (gold, *systems)) > 1:
            raise UsageError("only one of the files can be standard input")
        self._convention, params = convention, convention.params
        self.parameters = None if params is None else read_parameters(params)
        read: Any = sentences_of if params is None else entries_of
        self._sides: list[tuple[Side[Any], Side[Any]]] = [
            (Side("gold", gold, copy), Side("system", system, read(system, encoding)))
            for system, copy in zip(systems, tee(read(gold, encoding), len(systems)), strict=True)
        ]
        kinds = {params is not None or _wants_brackets(a.first, b.first) for a, b in self._sides}
        if len(kinds) > 1:
            raise UsageError("one system has brackets and the other dependencies")
        (self.has_brackets,) = kinds

    def __iter__(self) -> Iterator[tuple[Tally, ...]]:
        return zip(*(self._tallies(*sides) for sides in self._sides), strict=True)

    def _tallies(self, gold: Side[Any], system: Side[Any]) -> Iterator[Tally]:
        if self.parameters is not None:
            return evalb_tallies(gold, system, self.parameters)
        return (_of_trees if self.has_brackets else _of_arcs)(gold, system, self._convention)


def _wants_brackets(gold: Sentence | None, system: Sentence | None) -> bool:
    """Gold decides. Converted trees have both kinds, so they serve a dependency parse too."""
    gold = gold or system
    if gold is None or gold._main_tree is None:
        return False
    return gold.words[0].head is None or system is None or system.tree is not None


def _of_arcs(
    gold: Side[Sentence], system: Side[Sentence], convention: Convention
) -> Iterator[Tally]:
    if gold.first and (convention.head_rules is not None or convention.function_tags):
        what = "function tags" if convention.head_rules is None else "head rules"
        raise UsageError(f"{what} are for brackets, but the gold file has dependencies")
    for segment in Aligner(gold, system):
        if convention.admits(len(segment.words)):
            yield attachment_tally(segment, convention)


def _of_trees(
    gold: Side[Sentence], system: Side[Sentence], convention: Convention
) -> Iterator[Tally]:
    heads = convention.head_rules
    if heads is None and convention.by in BY_ARCS:
        raise UsageError("brackets have no arcs to measure, unless head rules are given")
    if heads is None and (convention.full_labels or convention.labels is not None):
        raise UsageError("brackets have no arc labels to score, unless head rules are given")
    if not isinstance(heads, HeadRules | None):
        heads = load_head_rules(heads)
    for pair in tree_pairs(gold, system):
        if convention.admits(len(pair[0])):
            tally = bracket_tally(*pair, convention)
            if heads is not None:
                wanted, found = (_with_heads(each, heads, convention.labels) for each in pair)
                wanted.meet(found)
                wanted.partners = {number: (found, number) for number in wanted.words}
                arcs = attachment_tally(wanted, convention)
                parts = arcs.parts if convention.by in BY_ARCS else tally.parts
                tally = arcs._replace(counts=arcs.counts | tally.counts, parts=parts)
            yield tally


def _with_heads(sentence: Sentence, rules: HeadRules, labels: str | None) -> Segment:
    """The arcs that `rules` find, whatever heads a parser chose.

    Parsers seldom give function tags, so those count only when a label set is asked for.
    """
    copy = with_arcs(sentence, [0] * len(sentence), [BLANK] * len(sentence))
    assert copy.tree is not None
    if labels is None:
        copy.tree = prepare(copy.tree)
    else:
        rules.mark(copy.tree)
    return Segment(with_dependencies(copy, rules), use_ranges=False)
