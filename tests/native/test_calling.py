"""What passes between Python and a kernel arrives whole, or is refused."""

import pickle
import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pytest

from treeshift.native import IntRows, entry, kernel
from treeshift.native.kernels import INTERPRETED
from treeshift.transitions.arc_eager import ArcEager

pytestmark = pytest.mark.skipif(INTERPRETED, reason="nothing is compiled")


class Job(NamedTuple):
    rows: IntRows
    scale: float
    step: Callable[[int], int]


@kernel
def successor(number: int) -> int:
    if number < 0:
        raise ValueError("it is negative")
    return number + 1


def summarise(job: Job, row: int, negate: bool) -> tuple[int, float, bool]:
    job.rows[row, -1] = job.step(job.rows[row, 0])
    return job.rows.shape[0] * 2**40 + job.rows.shape[1], job.scale * row, not negate


@pytest.fixture(params=["0", "1"], ids=["gate", "plain"], scope="module")
def summary(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TREESHIFT_PLAIN_NUMBA", request.param)
        yield entry(summarise)


def test_values_of_every_form_go_in_and_come_out(summary):
    rows = np.arange(6, dtype=np.int32).reshape(2, 3) * 10
    assert summary(Job(rows, 0.25, successor), np.int8(1), False) == (2**41 + 3, 0.25, True)
    assert rows.tolist() == [[0, 10, 20], [30, 40, 31]]


def test_an_exception_passes_through_a_pointer(summary):
    with pytest.raises(ValueError, match="it is negative"):
        summary(Job(np.full((1, 1), -1, np.int32), 1, successor), 0, True)


@pytest.mark.parametrize(
    "rows",
    [
        np.zeros((2, 2), np.int64),
        np.zeros((2, 2), np.float32),
        np.zeros((2, 2), np.dtype(np.int32).newbyteorder()),
        np.zeros(4, np.int32),
        np.zeros((2, 4), np.int32)[:, ::2],
        [[0, 0]],
        None,
    ],
)
def test_another_kind_of_array_is_refused(summary, rows):
    with pytest.raises(TypeError, match="contiguous array of int32 in 2 dimensions"):
        summary(Job(rows, 1.0, successor), 0, True)


@pytest.mark.parametrize(
    ("rest", "error"),
    [(("0", True), TypeError), ((2**64, True), OverflowError), ((0,), IndexError)],
)
def test_bad_or_missing_numbers_are_refused(summary, rest, error):
    with pytest.raises(error):
        summary(Job(np.zeros((1, 1), np.int32), 1.0, successor), *rest)


def test_calls_keep_no_references(summary):
    job = Job(np.zeros((1, 2), np.int32), 1.0, successor)
    summary(job, 0, True)
    before = [sys.getrefcount(each) for each in (job, *job)], sys.getallocatedblocks()
    for _ in range(5000):
        summary(job, 0, True)
    assert [sys.getrefcount(each) for each in (job, *job)] == before[0]
    assert sys.getallocatedblocks() < before[1] + 1000


def test_a_kernel_of_the_package_is_pickled_by_name():
    assert pickle.loads(pickle.dumps(ArcEager.legal)) is ArcEager.legal
