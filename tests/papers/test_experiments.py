"""The script that reruns the papers' tables, on mock copies of their treebanks."""

import importlib
import itertools
from pathlib import Path

import pytest
from reading import EXAMPLES

import treeshift

TREES = (EXAMPLES / "owls-train.mrg").read_text().splitlines(keepends=True)


@pytest.fixture
def script(monkeypatch, tmp_path):
    """Its `main`. Training runs in this process, which has the kernels loaded."""
    from treeshift.cli import verbs

    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    monkeypatch.setenv("TREESHIFT_WORK", str(tmp_path / "work"))
    runs, measuring = map(importlib.import_module, ["benchmarks.papers.runs", "benchmarks.measure"])

    def run_here(command, one_core):
        verbs(list(map(str, command[len(measuring.TREESHIFT) :])), standalone_mode=False)
        return measuring.Cost(0.0, 0.0, 0.0)

    monkeypatch.setattr(runs, "measure", run_here)
    return importlib.import_module("benchmarks.papers.__main__").main


def fill(folder, sizes, frame="{}", encoding="utf-8"):
    """Give each file so many trees of its own."""
    trees = iter(TREES)
    for name, size in sizes.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        text = "".join(map(frame.format, itertools.islice(trees, size)))
        (folder / name).write_text(text, encoding)
    return str(folder)


def split_sizes(work):
    splits = (next(work.glob(f"papers/???-{s}-????????.mrg")) for s in ("train", "dev", "test"))
    return [len(list(treeshift.read(path))) for path in splits]


def test_the_wall_street_journal_is_split_by_section_and_a_rerun_resumes(script, tmp_path, capsys):
    sizes = {1: 1, 2: 20, 21: 21, 22: 3, 23: 5, 24: 2}
    folder = fill(tmp_path / "wsj", {f"{n:02}/wsj_{n:02}01.mrg": sizes[n] for n in sizes})
    script(["--wsj", folder])
    first = capsys.readouterr()
    assert split_sizes(tmp_path / "work") == [41, 3, 5]
    for row in ("| Model 1 | G |", "| Model 2 | BG |", "| SVMpar | 5 |", "| MBLpar | 5 | gold |"):
        assert row in first.out
    script(["--wsj", folder])
    assert capsys.readouterr() == (first.out, "")


def test_the_chinese_treebank_is_split_by_article(script, tmp_path, capsys):
    sizes = {1: 4, 270: 6, 271: 2, 300: 3, 301: 1, 325: 2, 400: 7}
    frame = "<HEADLINE>鸮</HEADLINE>\n<S ID=1>\n{}</S>\n"
    folder = fill(tmp_path / "ctb", {f"chtb_{n:03}.fid": sizes[n] for n in sizes}, frame, "gb18030")
    script(["--ctb", folder, "--encoding", "gb18030"])
    assert split_sizes(tmp_path / "work") == [10, 3, 5]
    out = capsys.readouterr().out
    for row in ("| DTree1 |", "| MBL |", "| voting |", "| meta |", "| stacking | automatic |"):
        assert row in out


@pytest.mark.parametrize(
    ("names", "problem"),
    [
        (["02/wsj_0201.mrg", "22/wsj_2201.mrg"], "no WSJ files for the test split"),
        (["a/wsj_0201.mrg", "b/wsj_0201.mrg"], "are one article"),
    ],
)
def test_a_wrong_folder_is_refused(script, tmp_path, names, problem):
    with pytest.raises(SystemExit, match=problem):
        script(["--wsj", fill(tmp_path / "wsj", dict.fromkeys(names, 1))])
