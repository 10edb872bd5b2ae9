"""`evaluate`: the scores of one system against the gold trees."""

import os
from collections import Counter

from treeshift.evaluation.bracket_scores import CUTOFFS, BracketScores, bracket_scores
from treeshift.evaluation.breakdowns import Totals
from treeshift.evaluation.convention import Convention
from treeshift.evaluation.counts import Counts
from treeshift.evaluation.dependency_scores import DependencyScores, dependency_scores
from treeshift.evaluation.evalb.entries import entries_of
from treeshift.evaluation.evalb.parameters import read_parameters
from treeshift.evaluation.evalb.report import evalb_scores
from treeshift.evaluation.evalb.rules import evalb_tallies
from treeshift.evaluation.pairing import Treebank, check_one_standard_input, sentences_of
from treeshift.evaluation.tallying import Rules, Scoring, start_scoring


def evaluate(
    gold: Treebank,
    system: Treebank,
    *,
    punctuation: bool = True,
    full_labels: bool = False,
    params: str | os.PathLike[str] | None = None,
    by: str | None = None,
    head_rules: Rules | None = None,
    labels: str | None = None,
    max_length: int | None = None,
    encoding: str | None = None,
) -> DependencyScores | BracketScores:
    """Score a system's sentences against the gold ones. Each side is a path or sentences.

    Gold trees are scored as brackets, with Collins's parameters, or by EVALB's own rules if
    `params` names a parameter file. `head_rules` adds the scores of the dependencies in them.
    Dependencies are counted as in the CoNLL 2018 task, unless `punctuation=False` leaves
    punctuation out, `full_labels` counts subtypes, or `labels="G"` scores label set B as G.
    `by` is one of `BREAKDOWNS`. `max_length` leaves out the longer gold sentences.
    """
    convention = Convention(punctuation, full_labels, labels, max_length, by)
    check_one_standard_input(gold, system)
    if params is not None:
        convention.refuse_with_parameters(head_rules)
        parameters = read_parameters(params)
        entries = entries_of(gold, encoding), entries_of(system, encoding)
        return evalb_scores(evalb_tallies(*entries, parameters), parameters)
    scoring = start_scoring(
        sentences_of(gold, encoding), sentences_of(system, encoding), convention, head_rules
    )
    return _add_up(scoring, convention)


def _add_up(scoring: Scoring, convention: Convention) -> DependencyScores | BracketScores:
    by = convention.by
    arcs_only = by == "arc-length"
    arc_totals = Totals(by if arcs_only or not scoring.has_brackets else None)
    bracket_totals = Totals(None if arcs_only else by)
    within: dict[int, Counts] = {length: Counter() for length in CUTOFFS}
    for brackets, arcs in scoring.tallies:
        if arcs is not None:
            arc_totals.add(arcs)
        if brackets is not None:
            bracket_totals.add(brackets)
            for length, counts in within.items():
                if brackets.length <= length:
                    counts.update(brackets.counts)
    dependencies = dependency_scores(arc_totals, convention)
    if not scoring.has_brackets:
        return dependencies
    implied = dependencies if scoring.has_arcs else None
    return bracket_scores(bracket_totals, within, convention, implied)
