"""`parse --skip-bad`, and the limits."""

import itertools

import pytest
from reading import Pipe, read_skipping, row

import treeshift
from treeshift import limits

GOOD = {
    "conllu": row(1) + "\n",
    "brackets": "(TOP (NP (NN owl)))\n",
    "tagged": "owl/NN\n",
}
BAD = {
    "columns": ("conllu", "1\towl\n\n", []),
    "no tags": ("conllu", row(1).replace("NOUN", "_") + "\n", []),
    "cycle": ("conllu", row(1, head=2) + row(2, head=1) + "\n", ["--keep-arcs"]),
    "unwritable": ("conllu", row(1).replace("NOUN", "A/B") + "\n", ["--to", "tagged"]),
    "long line": ("conllu", row(1, "a" * 9000) + row(2) + "\n", []),
    "long sentence": ("conllu", "".join(row(n, head=n - 1) for n in range(1, 200)) + "\n", []),
    "bracket": ("brackets", "(TOP (NP (NN owl))\n", []),
    "long tree": ("brackets", "(TOP" + " (NN owl)" * 200 + ")\n", []),
    "long leaf": ("brackets", f"(TOP (NN {'a' * 9000}))\n", []),
    "no slash": ("tagged", "owl\n", []),
    "many tokens": ("tagged", "owl/NN " * 200 + "\n", []),
}


@pytest.fixture
def low_limits(monkeypatch):
    monkeypatch.setattr(limits, "LINE_BYTES", 8000)
    monkeypatch.setattr(limits, "SENTENCE_WORDS", 100)


@pytest.mark.parametrize("name", BAD)
def test_each_bad_sentence_is_reported_and_counted(cli, saved, low_limits, name):
    format, bad, options = BAD[name]
    good, model = GOOD[format], saved(gold_tags=True)
    command = ["parse", "-m", model, "--from", format, *options]
    given = good + bad + good + bad + good
    result = cli(*command, "--skip-bad", stdin=given)
    assert result[:2] == (0, cli(*command, stdin=good * 3).out)
    lines = [good.count("\n") + 1, (good + bad + good).count("\n") + 1]
    *reports, count = [line for line in result.err.splitlines() if "skipped" in line]
    assert [report.split(":")[1] for report in reports] == list(map(str, lines))
    assert "skipped 2 " in count
    assert "parsed 3" in count
    stopped = cli(*command, stdin=given)
    assert (stopped.status, f"<stdin>:{lines[0]}: " in stopped.err) == (1, True)


@pytest.mark.parametrize("size", [1, 7, 50, 997])
@pytest.mark.parametrize("name", ["long line", "long sentence", "long leaf", "many tokens"])
def test_reading_resumes_however_a_runaway_arrives(monkeypatch, low_limits, name, size):
    monkeypatch.setattr("treeshift.formats.blocks._PROMPT_BYTES", 100)
    format, bad, _ = BAD[name]
    good = GOOD[format]
    sentences, errors = read_skipping((bad + good) * 2, format, size)
    lines, step = bad.count("\n"), (bad + good).count("\n")
    assert [error.line for error in errors] == [1, step + 1]
    assert [sentence.line for sentence in sentences] == [lines + 1, step + lines + 1]


def test_an_endless_sentence_is_refused_at_the_limit(trained):
    with pytest.raises(treeshift.InputError, match=f"limit of {limits.SENTENCE_WORDS:,} words"):
        list(trained().parse(itertools.repeat("owl")))
    endless = Pipe(row(1) + "\n" + "a" * 2 * limits.LINE_BYTES, stays_open=True)
    with pytest.raises(treeshift.InputError, match=f":3: .*limit of {limits.LINE_BYTES:,} bytes"):
        list(trained().parse(endless))


def test_the_beam_has_limits(cli, saved, trained):
    result = cli("parse", "-m", saved(), "--beam", limits.BEAM + 1)
    assert (result.status, str(limits.BEAM) in result.err) == (2, True)
    with pytest.raises(treeshift.UsageError, match=f"limit of {limits.BEAM}"):
        trained().parse("Owls", beam=limits.BEAM + 1)
    with pytest.raises(treeshift.InputError, match=f"{limits.BEAM_WORDS // limits.BEAM:,} words"):
        list(trained().parse(["owl"] * 4000, beam=limits.BEAM))


def test_a_label_that_no_model_could_hold_is_refused_in_training(tmp_path):
    (tmp_path / "in.conllu").write_text(row(1).replace("dep", "d" * 2 * limits.LABEL_CHARACTERS))
    with pytest.raises(treeshift.InputError, match=f"limit of {limits.LABEL_CHARACTERS:,}"):
        treeshift.train(tmp_path / "in.conllu", gold_tags=True)
