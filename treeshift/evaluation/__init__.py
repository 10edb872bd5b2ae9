"""Scoring parses against a treebank, and testing whether two parsers differ.

A scorer pairs the two sides and tallies each sentence. `evaluate` adds the tallies up to scores,
and `compare` shuffles those of two systems.
"""

import os

from treeshift.evaluation.bracket_scores import CUTOFFS, BracketScores, bracket_scores
from treeshift.evaluation.comparison import compare
from treeshift.evaluation.convention import Convention
from treeshift.evaluation.dependency_scores import DependencyScores, dependency_scores
from treeshift.evaluation.evalb.report import evalb_scores
from treeshift.evaluation.pairing import Treebank
from treeshift.evaluation.scorers import Rules, scorers
from treeshift.evaluation.tallies import Totals

__all__ = ["BracketScores", "DependencyScores", "compare", "evaluate"]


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
    function_tags: bool = False,
    encoding: str | None = None,
) -> DependencyScores | BracketScores:
    """Score a system's sentences against the gold ones. Each side is a path or sentences.

    Gold trees are scored as brackets, with Collins's parameters, or by EVALB's own rules if
    `params` names a parameter file. `head_rules` adds the scores of the dependencies in them.
    Dependencies are counted as in the CoNLL 2018 task, unless `punctuation=False` leaves
    punctuation out, `full_labels` counts subtypes, or `labels="G"` scores label set B as G.
    `by` is `label`, `length`, `arc-length` or `confusion`. `max_length` leaves out the longer
    gold sentences. `function_tags` also scores those of the phrases that were parsed rightly.
    """
    convention = Convention(punctuation, full_labels, labels, max_length, by, function_tags)
    (scorer,) = scorers(gold, [system], convention, params, head_rules, encoding)
    if scorer.parameters is not None:
        return evalb_scores((each for each, _ in scorer.tallies if each), scorer.parameters)
    arcs_only = by == "arc-length"
    arc_totals = Totals(by if arcs_only or not scorer.has_brackets else None)
    bracket_totals = Totals(None if arcs_only else by, CUTOFFS)
    for brackets, arcs in scorer.tallies:
        if arcs is not None:
            arc_totals.add(arcs)
        if brackets is not None:
            bracket_totals.add(brackets)
    dependencies = dependency_scores(arc_totals, convention)
    if not scorer.has_brackets:
        return dependencies
    implied = dependencies if scorer.has_arcs else None
    return bracket_scores(bracket_totals, convention, implied)
