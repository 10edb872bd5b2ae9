import importlib
import sys

import pytest
from reading import EXAMPLES

from treeshift.classifiers.contract import CLASSIFIERS
from treeshift.transitions.contract import SYSTEMS


@pytest.fixture(scope="session")
def attardi():
    """The module of the example system."""
    sys.path.append(str(EXAMPLES.parent))
    module = importlib.import_module("attardi")
    sys.path.pop()
    return module


@pytest.fixture(autouse=True)
def forget_extensions():
    """The names that a test defines are not left for other tests to list."""
    earlier = [(registry, set(registry._defined)) for registry in (SYSTEMS, CLASSIFIERS)]
    yield
    for registry, names in earlier:
        for name in set(registry._defined) - names:
            if not registry.is_built_in(name):
                del registry._defined[name]
