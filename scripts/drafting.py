"""Labelling text mostly by a fast model, and by the slow teacher only where that one is in doubt.

`compact` has learnt the chosen text from the teacher, and gives 97% of its words the teacher's arc.
Two fifths of the others are in the tenth of the text that it is least sure of.
"""

import bisect
import itertools
from pathlib import Path

from treeshift import Parser, Sentence

_FOR_TEACHER, _DOUBTFUL = 0.1, 0.45
"""Shares of the words."""


def labelled(text: Path, drafter: Parser, teacher: Parser) -> tuple[list[Sentence], list[Sentence]]:
    """Parse a sentence a line. Give the doubtful sentences, which teach most, and the others."""
    drafts = sorted(drafter.parse(text, format="lines", both=True), key=_certainty)
    words = list(itertools.accumulate(map(len, drafts)))
    hard, doubtful = (bisect.bisect(words, each * words[-1]) for each in (_FOR_TEACHER, _DOUBTFUL))
    forms = [[word.form for word in sentence.words] for sentence in drafts[:hard]]
    return [*teacher.parse(forms, both=True), *drafts[hard:doubtful]], drafts[doubtful:]


def _certainty(sentence: Sentence) -> float:
    """The log-probability of its tree for each word. The shortest are not all to come first."""
    return sentence.score / (len(sentence) + 3)
