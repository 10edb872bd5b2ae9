"""The scripts for the papers' and the languages' tables, on mock copies of their treebanks."""

import gzip
import importlib
import itertools
import re
from pathlib import Path

import pytest
from reading import EXAMPLES

import treeshift

TREES = (EXAMPLES / "owls-train.mrg").read_text().splitlines(keepends=True)


@pytest.fixture
def script(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    monkeypatch.setenv("TREESHIFT_WORK", str(tmp_path / "work"))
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


def test_each_language_in_the_folder_is_scored_from_text(script, tmp_path, monkeypatch, capsys):
    (folder := tmp_path / "data" / "ud").mkdir(parents=True)
    for split in ("train", "dev"):
        packed = gzip.compress((EXAMPLES / f"owls-{split}.conllu").read_bytes())
        (folder / f"xx_owls-{split}.conllu.gz").write_bytes(packed)
    monkeypatch.setenv("TREESHIFT_DATA", str(tmp_path))
    languages = importlib.import_module("benchmarks.languages")
    monkeypatch.setattr(languages, "WITH_GOLD_TAGS", {})
    languages.main(["--recipe", "fast", "--seeds", "2"])
    assert re.match(r"xx_owls, fast: words 100.0, .* las \d.*spread", capsys.readouterr().out)
