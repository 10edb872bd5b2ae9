"""Any classifier as a kernel and a table, calling back into Python for those that have none."""

from collections.abc import Sequence
from weakref import WeakValueDictionary

import numpy as np

from treeshift.classifiers.contract import Classifier, CompiledClassifier, Score
from treeshift.errors import BROKEN, ExtensionError
from treeshift.native import Bytes, Floats, Longs
from treeshift.native.kernels import python_block, python_kernel

_CALLED: WeakValueDictionary[int, Classifier] = WeakValueDictionary()


def as_kernel(classifiers: Sequence[Classifier]) -> tuple[Score, list[Bytes]]:
    """Give a kernel and its tables. The caller keeps the classifiers alive while it uses them."""
    compiled = [each for each in classifiers if isinstance(each, CompiledClassifier)]
    if len(compiled) == len(classifiers):
        return compiled[0].score, [each.table() for each in compiled]
    _CALLED.update({id(each): each for each in classifiers})
    return _score_in_python, [np.array([id(each)]).view(np.uint8) for each in classifiers]


def _call(table: Bytes, keys: Longs, scores: Floats) -> None:
    classifier = _CALLED[int(table.view(np.int64)[0])]
    answer = np.asarray(classifier.scores(keys[None].copy()))
    if answer.shape != (1, len(scores)) or not np.isfinite(answer).all():
        raise ExtensionError(f"{BROKEN}a classifier gives each choice a finite score")
    scores[:] = answer[0]


@python_kernel
def _score_in_python(table: Bytes, keys: Longs, scores: Floats) -> None:
    with python_block():
        _call(table, keys, scores)
