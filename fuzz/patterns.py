"""Search patterns, which are read and then tried on a sentence that has both kinds of tree."""

import contextlib
import functools

import treeshift
from fuzz.common import treebank
from treeshift.formats import load_head_rules
from treeshift.trees.conversion import with_dependencies

PATTERNS = (
    "@NP|VP=a [< /^N/ | !<< (DT $+ ~a)] & ?>2 __=b : =a .. !IN",
    r'(S <... { NP ; VP <+(!S) "." }) | (/^(\w)P{1,2}/#1%v <<<-1 /(.)$/#1%v)',
    "VP <<# __ ,+(JJ|DT) (__ >> _ROOT_) <= PRP$",
    "{$}=a >/N.*/~r=e ({xpos:NN;idx!:1} 1,2<< {}=a) ![<>obl:agent {} | $++ !{}]",
    '[{word:"a"} | {morphofeatures:{Tense!:Past}}] ?>++ {}=b : {}=b . {} !== {}',
)


@functools.cache
def sentence():
    return with_dependencies(treebank("constituents", 1)[0], load_head_rules("collins"))


def seeds():
    return [pattern.encode() for pattern in PATTERNS]


def check(data):
    """A pattern is refused, or finds nodes of the sentence, each once."""
    with contextlib.suppress(treeshift.UsageError):
        matches = list(treeshift.search(data.decode(errors="replace"), sentence(), timeout=1))
        assert len({id(match.node) for match in matches}) == len(matches)
        for match in matches:
            assert isinstance(match.node, treeshift.Word | treeshift.Constituent)
            assert 0 <= match.start < match.end <= len(sentence())
