"""What the targets share."""

import contextlib
import functools
import itertools
import sys

import treeshift
from fuzz import EXAMPLES
from treeshift.pipeline.annotate import Annotator
from treeshift.pipeline.numbering import number

SUFFIXES = {"dependencies": "conllu", "constituents": "mrg"}


@functools.cache
def treebank(task, count):
    sentences = treeshift.read(EXAMPLES / f"owls-train.{SUFFIXES[task]}")
    return list(itertools.islice(sentences, count))


@contextlib.contextmanager
def refusal_allowed():
    """Bad input may be refused, but not because a kernel has run out of bounds."""
    swallowed, hook = [], sys.unraisablehook
    sys.unraisablehook = swallowed.append
    try:
        yield
    except treeshift.TreeshiftError as error:
        if isinstance(error.__cause__, IndexError):
            raise
    finally:
        sys.unraisablehook = hook
    assert not swallowed, swallowed[0].exc_value


def parse_both_ways(model, options, block):
    """The parsed sentences. The quick writer must give what the library would write."""
    format = model.parser.task.format
    quick = Annotator(model, options, format)(block).output.numbered(1)
    sentences = [trees[0] for trees in Annotator(model, options)(block).output]
    for place, sentence in enumerate(sentences, 1):
        number([sentence], place)
    slow = "".join(treeshift.formats.render(sentence, format) for sentence in sentences)
    assert quick.decode() == slow
    return sentences
