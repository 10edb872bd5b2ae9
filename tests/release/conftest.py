from pathlib import Path

import pytest
from releases import FILES

import treeshift


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


@pytest.fixture
def gold(files):
    return next(treeshift.read(source="gold.conllu", format="conllu", encoding="utf-8"))


@pytest.fixture
def run(cli):
    def run(line, *more, stdin=""):
        status, out, err = cli(*line.split(), *more, stdin=stdin)
        assert status == 0, err
        return out

    return run
