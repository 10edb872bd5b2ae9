"""The `convert` verb: the same sentences in another format."""

import itertools
import os
from collections.abc import Iterable, Iterator

from treeshift import formats
from treeshift.errors import UsageError, unknown
from treeshift.formats.cutting import WORD_A_LINE
from treeshift.formats.head_rules import load_head_rules
from treeshift.formats.source import Place
from treeshift.progress import log
from treeshift.trees.conversion import LABEL_SETS, with_dependencies
from treeshift.trees.dependencies import check_tree
from treeshift.trees.heads import TREES_TO_CHOOSE_RULES, HeadRules, choose_rules
from treeshift.trees.preparation import prepare
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import BLANK


def convert(
    source: Place | Iterable[Place],
    output: Place = "-",
    *,
    to: str,
    format: str | None = None,
    head_rules: str | os.PathLike[str] | None = None,
    labels: str = "B",
    encoding: str | None = None,
) -> None:
    """Rewrite files in the format `to`. Brackets become dependencies by head rules.

    With no `head_rules`, the first trees choose them. `labels` is Nivre and Scholz's set G or B.
    """
    if labels not in LABEL_SETS:
        raise UsageError(unknown("label set", labels, LABEL_SETS))
    rules = None if head_rules is None else load_head_rules(head_rules)
    sentences = formats.read(source, format, encoding)
    if to in (*WORD_A_LINE, "csv"):
        sentences = _as_dependencies(sentences, rules, labels)
    formats.write(sentences, output, to)


def _as_dependencies(
    sentences: Iterator[Sentence], rules: HeadRules | None, labels: str
) -> Iterator[Sentence]:
    for sentence in sentences:
        if sentence._main_tree is None:
            if all(word.head is not None and word.deprel != BLANK for word in sentence.words):
                check_tree(sentence)
            yield sentence
        elif rules is not None:
            yield with_dependencies(sentence, rules, labels)
        else:
            first = [sentence, *itertools.islice(sentences, TREES_TO_CHOOSE_RULES)]
            rules, note = choose_rules(prepare(each.tree) for each in first if each.tree)
            if note:
                log.warning("%s", note)
            yield from _as_dependencies(iter(first), rules, labels)
            del first
