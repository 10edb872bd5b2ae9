import sys

import pytest

from treeshift.formats import blocks, source


@pytest.fixture
def small_blocks(monkeypatch):
    """A small file then makes many blocks."""
    monkeypatch.setattr(source, "CHUNK_BYTES", 2000)
    monkeypatch.setattr(blocks, "CHUNK_BYTES", 2000)
    monkeypatch.setattr(blocks, "_LARGE_READS", {})


@pytest.fixture(params=["processes", "threads"])
def workers(request, monkeypatch):
    """Runs a test with each kind of worker, whatever threads the test runner has."""
    from treeshift.pipeline import forks

    if request.param == "processes" and sys.platform != "linux":
        pytest.skip("workers are forked only on Linux")
    monkeypatch.setattr(forks, "is_safe", lambda: request.param == "processes")
