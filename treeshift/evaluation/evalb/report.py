"""EVALB's report, column for column. `report.txt` has the layout of each part."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from treeshift.evaluation.scores import BracketScores, bracket_figures
from treeshift.evaluation.tallies import Counts, Tally, Totals


@dataclass(frozen=True, kw_only=True)
class EvalbScores(BracketScores):
    """Bracket scores that print as EVALB's report."""

    error_sentences: int
    skipped_sentences: int
    _report: str = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self._report


def evalb_scores(tallies: Iterable[Tally], cutoff: int, convention: str) -> EvalbScores:
    layouts = Path(__file__).with_suffix(".txt").read_text("utf-8").rstrip().split("\n\n")
    heading, sentence, brackets, total, summary = layouts
    totals, lines = Totals(None, [cutoff]), [heading]
    for number, tally in enumerate(tallies, 1):
        totals.add(tally)
        status = tally.counts["error_sentences"] + 2 * tally.counts["skipped_sentences"]
        lines.append(_filled(sentence, tally.counts, id=number, length=tally.length, status=status))
    counts, within = totals.counts, totals.within[cutoff]
    has_brackets = counts["gold_brackets"] and counts["system_brackets"]
    lines.append(_filled(total, counts, brackets=_filled(brackets, counts) if has_brackets else ""))
    lines += ["", _filled(summary, counts, title="All")]
    lines += ["", _filled(summary, within, title=f"len<={cutoff}")]
    return EvalbScores(
        **bracket_figures(counts),
        convention=convention,
        cutoffs={cutoff: bracket_figures(within)},
        error_sentences=counts["error_sentences"],
        skipped_sentences=counts["skipped_sentences"],
        _report="\n".join(lines),
    )


def _filled(layout: str, counts: Counts, **others: object) -> str:
    """`n` has the counts, and `s` the scores."""
    scores = {name: score or 0 for name, score in bracket_figures(counts).items()}
    return layout.format(n=counts, s=scores, **others)
