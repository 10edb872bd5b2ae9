"""EVALB's report, column for column."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from treeshift.evaluation.bracket_scores import BracketScores, bracket_figures
from treeshift.evaluation.evalb.parameters import Parameters
from treeshift.evaluation.tallies import Counts, Tally, Totals

_HEADING = (
    "  Sent.                        Matched  Bracket   Cross        Correct Tag",
    " ID  Len.  Stat. Recal  Prec.  Bracket gold test Bracket Words  Tags Accracy",
)
_RULE = "=" * 76
_BRACKETS = ("matched_brackets", "gold_brackets", "system_brackets")
_COLUMNS = (*_BRACKETS, "crossing", "tags", "right_tags")


@dataclass(frozen=True, kw_only=True)
class EvalbScores(BracketScores):
    """Bracket scores that print as EVALB's report."""

    error_sentences: int
    skipped_sentences: int
    _totals: Totals = field(repr=False, compare=False)
    _rows: Sequence[int] = field(repr=False, compare=False)
    """The report has a line for every sentence, so those are kept, as a few integers each."""

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in super().to_dict().items() if name[0] != "_"}

    def __str__(self) -> str:
        lines, width = [*_HEADING, _RULE], 2 + len(_COLUMNS)
        for number, at in enumerate(range(0, len(self._rows), width), 1):
            row = self._rows[at : at + width]
            length, status, matched, gold, system, crossing, tags, right = row
            lines.append(
                f"{number:4}  {length:3}    {status}  {_share(matched, gold):6.2f} "
                f"{_share(matched, system):6.2f}   {matched:3}    {gold:3}  {system:3}    "
                f"{crossing:3}   {tags:4}  {right:4}   {_share(right, tags):6.2f}"
            )
        lines += [_RULE, _total_line(self._totals.counts), "=== Summary ==="]
        lines += _summary("All", self._totals.counts)
        for cutoff, counts in self._totals.within.items():
            lines += _summary(f"len<={cutoff}", counts)
        return "\n".join(lines)


def evalb_scores(tallies: Iterable[Tally], parameters: Parameters) -> EvalbScores:
    totals, rows = Totals(None, [parameters.cutoff]), array("i")
    for tally in tallies:
        totals.add(tally)
        status = tally.counts["error_sentences"] + 2 * tally.counts["skipped_sentences"]
        rows.extend([tally.length, status, *(tally.counts[name] for name in _COLUMNS)])
    return EvalbScores(
        **bracket_figures(totals.counts),
        convention=parameters.convention,
        cutoffs={length: bracket_figures(counts) for length, counts in totals.within.items()},
        error_sentences=totals.counts["error_sentences"],
        skipped_sentences=totals.counts["skipped_sentences"],
        _totals=totals,
        _rows=rows,
    )


def _share(part: int, whole: int) -> float:
    return 100 * part / whole if whole else 0.0


def _total_line(counts: Counts) -> str:
    matched, gold, system, crossing, tags, right = (counts[name] for name in _COLUMNS)
    brackets = (
        f"{'':16}{_share(matched, gold):6.2f} {_share(matched, system):6.2f} "
        f"{matched:6} {gold:5} {system:5}  {crossing:5}"
    )
    return f"{brackets if gold and system else ''}  {tags:5} {right:5}   {_share(right, tags):6.2f}"


def _summary(title: str, counts: Counts) -> Iterator[str]:
    yield from ("", f"-- {title} --")
    for name, count in (
        ("Number of sentence", "sentences"),
        ("Number of Error sentence", "error_sentences"),
        ("Number of Skip  sentence", "skipped_sentences"),
        ("Number of Valid sentence", "valid_sentences"),
    ):
        yield f"{name:26}= {counts[count]:6}"
    figures = bracket_figures(counts)
    for name, figure in (
        ("Bracketing Recall", "recall"),
        ("Bracketing Precision", "precision"),
        ("Bracketing FMeasure", "f1"),
        ("Complete match", "complete_match"),
        ("Average crossing", "average_crossing"),
        ("No crossing", "no_crossing"),
        ("2 or less crossing", "two_or_fewer_crossing"),
        ("Tagging accuracy", "tagging_accuracy"),
    ):
        yield f"{name:26}= {figures[figure] or 0:6.2f}"
