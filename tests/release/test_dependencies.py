"""Keeping up with both the oldest and the newest releases of the dependencies."""

import subprocess
import sys
import warnings

import pytest
from numba.core.errors import NumbaDeprecationWarning, NumbaPendingDeprecationWarning
from reading import EXAMPLES


@pytest.mark.parametrize(
    "kind", [FutureWarning, NumbaDeprecationWarning, NumbaPendingDeprecationWarning]
)
def test_a_deprecation_fails_a_test(kind):
    with pytest.raises(kind):
        warnings.warn(kind("going away"), stacklevel=1)


def test_every_dependency_has_a_floor_to_test():
    script = EXAMPLES.parents[1] / "scripts" / "floors.py"
    pins = subprocess.check_output([sys.executable, script], text=True).split()
    floors = dict(pin.partition(",")[0].split("==") for pin in pins)
    assert "dask[distributed]" in floors
    assert tuple(map(int, floors["numba"].split("."))) >= (0, 62)  # Parsing crashes before it.
