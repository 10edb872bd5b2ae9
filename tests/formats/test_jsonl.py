import io
import json

import pandas
import pytest
from reading import TREEBANKS, read_skipping

import treeshift


def test_treebanks_read_back_whatever_the_name(task, tmp_path):
    gold = list(treeshift.read(TREEBANKS[task]))
    treeshift.write(gold, tmp_path / "data", "jsonl")
    assert list(treeshift.read(tmp_path / "data")) == gold


def test_a_parse_keeps_its_offsets_score_and_odd_words(trained):
    (parsed,) = trained("constituents").parse('The "owl" (x\\y) left\u2028now.', format="lines")
    text = io.StringIO()
    treeshift.write(parsed, text, "jsonl")
    (line,) = text.getvalue().splitlines()
    again = treeshift.Sentence.from_dict(json.loads(line))
    assert again == parsed
    assert (again.score, again.tree.offsets) == (parsed.score, parsed.tree.offsets)


def test_it_loads_into_pandas(cli, saved):
    out = cli("parse", "-m", saved(), "--to", "jsonl", stdin="Owls hunt. Mice eat seeds.").out
    frame = pandas.read_json(io.StringIO(out), lines=True)
    assert list(frame["text"]) == ["Owls hunt.", "Mice eat seeds."]
    words = pandas.json_normalize(frame.to_dict("records"), "words", ["sent_id"])
    assert words.loc[3, ["sent_id", "id", "form", "start"]].tolist() == [2, 1, "Mice", 11]


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("{", "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        ("[]", "expected an object"),
        ('{"text": "Owls hunt."}', "needs `words`"),
        ('{"words": [{"form": "a\\tb"}]}', "hold a tab"),
        ('{"words": [{"form": 3}]}', "`form` must be str"),
        ('{"words": [{"form": "a", "head": 2}]}', "points past"),
        ('{"words": [{"form": "a", "id": 0}]}', "count from 1"),
        ('{"words": [{"form": "a"}], "tree": "(S (X a) (X b))"}', "not one tree"),
        ('{"words": [{"form": "a"}], "other_lines": [3]}', "other_lines"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_line_is_named_and_the_others_are_read(line, problem):
    good = '{"words": [{"form": "a"}]}'
    sentences, (error,) = read_skipping(f"{good}\n\n{line}\n{good}", "jsonl")
    assert (len(sentences), error.line) == (2, 3)
    assert problem in error.problem


def test_the_words_of_an_unparsed_copy_name_the_line_of_their_sentence():
    line = '{"words": [{"form": "a"}, {"form": "b", "deps": "9:x"}]}'
    (sentence,) = treeshift.read(io.StringIO(line), "jsonl")
    with pytest.raises(treeshift.InputError, match="DEPS") as caught:
        _ = sentence.unparsed().words[1].enhanced_parents
    assert caught.value.line == 1
