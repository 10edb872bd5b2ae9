"""What is given as a model: damaged, crafted, or no model at all."""

import functools
import gzip
import operator
import pickle
import subprocess
import sys

import numpy as np
import pytest
from reading import EXAMPLES

import treeshift
from fuzz.models import packed
from treeshift import limits
from treeshift.pipeline import model_file

DEEP = functools.reduce(lambda inner, _: [inner], range(100), [])
PARSER, TAGGER, EDITS = "stages.parser.", "stages.tagger.passes.0.", "stages.lemmatiser.labels.1"
CRAFTED = [
    ("version", model_file.VERSION + 1, "newer"),
    ("about.recipe", "\ud800", "damaged"),
    ("about.recipe", float("nan"), "damaged"),
    ("about.recipe", DEEP, "nested"),
    ("about.recipe", "a" * 10**5, "too long"),
    (PARSER + "tag_map.upos.0", "A\nB", "tag"),
    (PARSER + "labels.1", "a\nb", "line break"),
    (PARSER + "labels.1", "\tb", "label"),
    (PARSER + "labels.1", "", "label"),
    (PARSER + "labels.1", "a" * 10**5, "limit"),
    (PARSER + "label_sets.2", [1] * 10**6, "limit"),
    (PARSER + "label_sets.2", [10**6], "labels"),
    (PARSER + "beam", 10**6, "beam"),
    (PARSER + "system", "this", "not installed"),
    (PARSER + "classifier", "this", "not installed"),
    (PARSER + "system_options", {"several_roots": 7}, "true or false"),
    (PARSER + "classifier_options", {"room": 10**400}, "at most"),
    (PARSER + "features.text", "include basic", "unknown name"),
    (PARSER + "features.text", "s0.tag" + " " * 10**6 + "+ b0.tag", "at most"),
    (PARSER + "features.text", "\n".join(f"s0.feats.F{n}" for n in range(1500)), "at most"),
    (TAGGER + "labels.1", "NOUN\tNN", "tag"),
    (TAGGER + "groups", 10**9, "at most"),
    (EDITS, "keep\t-1\t0\t\t", "edit"),
    (EDITS, "eval\t0\t0\t\t", "edit"),
    ("stages.splitter.expansions", {"a": ["b"] * 1000}, "token"),
    ("stages.splitter.expansions", {"a": ["b", "c\0"]}, "token"),
    ("arrays.splitter/endings.type", "object", "numbers"),
    ("arrays.splitter/endings.shape", [2**40], "cut short"),
]


@pytest.fixture
def contents(saved):
    with saved().open("rb") as stream:
        return model_file.read(stream)


def loaded(data, folder):
    (folder / "m").write_bytes(data)
    return treeshift.load(folder / "m")


@pytest.mark.parametrize(("place", "value", "problem"), CRAFTED, ids=[row[0] for row in CRAFTED])
def test_a_crafted_record_is_refused(contents, tmp_path, place, value, problem):
    record, arrays = contents
    *path, key = [int(step) if step.isdigit() else step for step in place.split(".")]
    functools.reduce(operator.getitem, path, record)[key] = value
    with pytest.raises(treeshift.ModelError) as refusal:
        loaded(packed(record, arrays), tmp_path)
    assert problem in refusal.value.problem
    assert "this" not in sys.modules


def test_tables_count_toward_the_limit_on_size(contents, tmp_path, monkeypatch):
    record, arrays = contents
    monkeypatch.setattr(limits, "MODEL_BYTES", 2**25)
    loaded(packed(record, arrays), tmp_path)
    arrays["parser/question0/places"] = np.array([2**25])
    with pytest.raises(treeshift.ModelError, match=f"limit of {2**25:,} bytes"):
        loaded(packed(record, arrays), tmp_path)


@pytest.mark.parametrize("limit", ["MODEL_BYTES", "RECORD_BYTES"])
def test_a_model_past_a_limit_is_refused(saved, monkeypatch, limit):
    path = saved()
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(treeshift.ModelError, match="limit of 1,000 bytes"):
        treeshift.load(path)


@pytest.mark.parametrize("about", [{}, {"settings": 1}, {"settings": {"a": [{"b": None}]}, "": {}}])
def test_info_shows_any_description(cli, contents, tmp_path, about):
    record, arrays = contents
    (tmp_path / "m").write_bytes(packed(record | {"about": about}, arrays))
    assert "arc-eager" in cli("info", tmp_path / "m").out


class _Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


@pytest.mark.parametrize("verb", [["parse", "-m"], ["trace", "-m"], ["info"]])
def test_what_is_no_model_is_refused_in_one_line(cli, saved, tmp_path, verb):
    whole, path = saved().read_bytes(), tmp_path / "m"
    trap = pickle.dumps(_Trap(tmp_path / "sprung"))
    flipped = whole[:100] + bytes([whole[100] ^ 1]) + whole[101:]
    for data in (None, b"", b"owls", trap, gzip.compress(trap), whole[:2], whole[:-9], flipped):
        if data is not None:
            path.write_bytes(data)
        result = cli(*verb, path, stdin="Owls hunt.")
        assert (result.status, result.out, result.err.count("\n")) == (1, "", 1)
        assert result.err.startswith(f"{path}: ")
    assert not (tmp_path / "sprung").exists()


def test_a_model_saved_as_gzip_loads(trained, tmp_path):
    trained().save(tmp_path / "m.gz")
    assert list(treeshift.load(tmp_path / "m.gz").parse("Go")) == list(trained().parse("Go"))


def test_a_new_process_gives_identical_output(cli, saved):
    arguments = ["parse", "-m", saved(), "--retag", EXAMPLES / "owls-dev.conllu"]
    new = subprocess.run([sys.executable, "-m", "treeshift", *arguments], capture_output=True)
    assert new.returncode == 0, new.stderr
    assert new.stdout.decode() == cli(*arguments).out


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (ImportError("Numba needs NumPy 2.3 or less"), "Numba needs NumPy"),
        (MemoryError(), "not enough memory"),
        (RuntimeError("std::bad_alloc"), "not enough memory"),
        (OSError("libllvmlite.so: failed to map segment from shared object"), "not enough memory"),
    ],
)
def test_a_fault_of_the_machine_is_not_blamed_on_the_model(fault, message, saved, cli, monkeypatch):
    def failing(*arguments):
        raise fault

    path = saved()
    monkeypatch.setattr("treeshift.features.lexicon.dictionary", failing)
    status, _, errors = cli("parse", "-m", path, stdin="Owls hunt.")
    assert status == 1
    assert message in errors
    assert "damaged" not in errors
