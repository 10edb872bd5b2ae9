import sys

import pytest

from treeshift.formats import blocks, source
from treeshift.parallel import pool


@pytest.fixture
def small_blocks(monkeypatch):
    """A small file then makes many blocks."""
    monkeypatch.setattr(source, "CHUNK_BYTES", 2000)
    monkeypatch.setattr(blocks, "_LARGE_READ", 2000)


@pytest.fixture(params=["processes", "threads"])
def workers(request, monkeypatch):
    """Runs a test with each kind of worker, whatever threads the test runner has."""

    if request.param == "processes" and sys.platform != "linux":
        pytest.skip("workers are forked only on Linux")
    monkeypatch.setattr(pool, "can_fork", lambda: request.param == "processes")
