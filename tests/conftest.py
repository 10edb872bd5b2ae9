"""Tiny trained parsers, and the command line run in this process."""

import functools
import importlib
import sys
from typing import NamedTuple

import pytest
from click.testing import CliRunner
from reading import EXAMPLES, TREEBANKS

import treeshift
from treeshift.classifiers.contract import CLASSIFIERS
from treeshift.stages.contract import STAGES
from treeshift.transitions.contract import SYSTEMS


@pytest.fixture(scope="session")
def trained():
    """`trained(task, gold_tags)` is a parser of the example treebank, made when first wanted."""

    @functools.cache
    def train(task, gold_tags):
        return treeshift.train(TREEBANKS[task], gold_tags=gold_tags)

    return lambda task="dependencies", gold_tags=False: train(task, gold_tags)


@pytest.fixture(scope="session")
def saved(trained, tmp_path_factory):
    """`saved(task, gold_tags)` is the path of that parser's model file. Do not change the file."""
    folder = tmp_path_factory.mktemp("models")

    def save(task="dependencies", gold_tags=False):
        path = folder / f"{task}-{'gold' if gold_tags else 'full'}.model"
        if not path.exists():
            trained(task, gold_tags).save(path)
        return path

    return save


@pytest.fixture(params=list(TREEBANKS))
def task(request):
    """Runs a test once for each kind of tree."""
    return request.param


@pytest.fixture(scope="session")
def attardi():
    """The module of the example system."""
    sys.path.append(str(EXAMPLES.parent))
    module = importlib.import_module("attardi")
    sys.path.pop()
    return module


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session")
def cli():
    """`cli("parse", "-m", path, stdin=text)` gives a `Run`. A traceback fails the test."""
    from treeshift.cli import verbs

    def run(*arguments, stdin=b""):
        result = CliRunner().invoke(
            verbs, list(map(str, arguments)), stdin, catch_exceptions=False, prog_name="treeshift"
        )
        return Run(result.exit_code, result.stdout_bytes.decode(), result.stderr)

    return run


@pytest.fixture
def forget_extensions():
    """The names that a test defines are not left for other tests to list."""
    earlier = [(registry, set(registry._defined)) for registry in (SYSTEMS, CLASSIFIERS, STAGES)]
    yield
    for registry, names in earlier:
        for name in set(registry._defined) - names:
            if not registry.is_built_in(name):
                del registry._defined[name]
