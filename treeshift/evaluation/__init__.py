"""Scoring parses against a treebank, and testing whether two parsers differ.

A scorer pairs the two sides and tallies each sentence. `evaluate` adds the tallies up to scores,
and `compare` shuffles those of two systems.
"""

import os
from dataclasses import replace

from treeshift.evaluation import scores
from treeshift.evaluation.comparison import compare
from treeshift.evaluation.convention import Convention, Rules
from treeshift.evaluation.evalb.report import evalb_scores
from treeshift.evaluation.pairing import Treebank
from treeshift.evaluation.scorers import Scorer
from treeshift.evaluation.scores import BracketScores, DependencyScores
from treeshift.evaluation.tallies import BY_ARCS, MATCH_METRICS, Totals, percentages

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
    `by` is `label`, `length`, `arc-length`, `crossing` or `confusion`. `max_length` leaves out the
    longer gold sentences. `function_tags` also scores those of the phrases that are right.
    """
    shared = punctuation, full_labels, params, head_rules, labels, max_length
    convention = Convention(*shared, by, function_tags)
    scorer = Scorer(gold, [system], convention, encoding)
    tallies = (tally for (tally,) in scorer)
    if scorer.parameters is not None:
        return evalb_scores(tallies, scorer.parameters.cutoff_len, convention.for_brackets())
    totals = Totals(by, scores.CUTOFFS if scorer.has_brackets else ())
    for tally in tallies:
        totals.add(tally)
    figures = scores.dependency_figures(totals.counts)
    arcs = DependencyScores(**figures, convention=convention.for_dependencies())
    if by in BY_ARCS or not scorer.has_brackets:
        arcs = replace(arcs, by=by, breakdown=totals.breakdown(scores.MAIN_OF_ARCS))
    if not scorer.has_brackets:
        return arcs
    return BracketScores(
        **scores.bracket_figures(totals.counts),
        convention=convention.for_brackets(),
        by=None if arcs.by else by,
        cutoffs={n: scores.bracket_figures(counts) for n, counts in totals.within.items()},
        breakdown={} if arcs.by else totals.breakdown(scores.MAIN_OF_BRACKETS),
        dependencies=None if head_rules is None else arcs,
        function_tags=percentages(MATCH_METRICS, totals.counts) if function_tags else None,
    )
