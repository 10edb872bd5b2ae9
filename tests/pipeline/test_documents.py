"""Many documents, stopping early, and both trees from the bundled linear models."""

import itertools
import json
import random

import pandas
import pytest

import treeshift

PIECES = [
    "The owl",
    " hunts",
    ".",
    " Mice",
    " eat",
    "\n",
    "\n\n",
    "\r\n",
    "\r",
    " ",
    "é",
    "\ufeff",
    "!",
]


def facts(sentences):
    return [sentence.to_dict() for sentence in sentences]


@pytest.mark.parametrize("options", [{}, {"jobs": 2}, {"format": "lines"}, {"until": "words"}])
def test_each_text_is_parsed_as_if_alone(trained, options):
    chance, parser = random.Random(0), trained()
    texts = ["".join(chance.choices(PIECES, k=chance.randrange(9))) for _ in range(150)]
    found = list(map(facts, parser.pipe(texts, **options)))
    assert found == [facts(parser.parse(text, **options)) for text in texts]
    assert [] in found


def test_a_text_is_neither_taken_for_a_file_nor_swayed_by_the_next():
    texts = ["Owls hunt.", "%PDF-1.4 junk", "I said no.", "3 left.", "I chose B.", "The end."] * 3
    found = list(treeshift.load().pipe(texts))
    assert [" ".join(sentence.text for sentence in each) for each in found] == texts
    assert {each[0].words[-1].form for each in found[2::6]} == {"."}
    assert facts(found[-2]) == facts(treeshift.load().parse(texts[-2]))


def test_a_text_of_many_blocks(trained):
    texts = ["Owls hunt.", "Owls hunt at night.\n\n" * 8000, "Mice eat."]
    found = list(trained().pipe(texts, until="words"))
    assert list(map(len, found)) == [1, 8000, 1]
    assert found[1][-1].metadata["sent_id"] == "8000"


def test_it_is_lazy_and_keeps_context(trained):
    endless = (("Owls hunt.", number) for number in itertools.count())
    found = itertools.islice(trained().pipe(endless, as_tuples=True), 3)
    assert [(len(sentences), number) for sentences, number in found] == [(1, 0), (1, 1), (1, 2)]


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("missing", [None, float("nan"), pandas.NA, 7])
def test_a_missing_text_is_named_after_those_before_it(trained, missing, jobs):
    found = trained().pipe(["Owls hunt.", "", "Mice eat.", missing], jobs=jobs)
    assert [len(next(found)) for _ in range(3)] == [1, 0, 1]
    with pytest.raises(treeshift.InputError, match="position 3"):
        next(found)


@pytest.mark.parametrize("given", ["Owls hunt.", 3, pandas.DataFrame({"text": ["Owls hunt."]})])
def test_what_is_not_many_texts_is_refused(trained, given):
    with pytest.raises(treeshift.UsageError, match="pipe takes"):
        trained().pipe(given)


def test_several_files_are_marked_as_documents(cli, saved, tmp_path):
    paths = [tmp_path / name for name in ("a.txt", "empty.txt", "b.txt")]
    for path, text in zip(paths, ["Owls hunt. Mice eat.", "\n", "\n\nWe left."], strict=True):
        path.write_text(text)
    for flags in ([], ["--confidence"], ["--until", "words"]):
        lines = cli("parse", "-m", saved(), *paths, *flags).out.splitlines()
        assert [line for line in lines if line.startswith(("# newdoc", "# sent_id"))] == [
            f"# newdoc id = {paths[0]}",
            "# sent_id = 1",
            "# sent_id = 2",
            f"# newdoc id = {paths[2]}",
            "# sent_id = 3",
        ]
    assert "newdoc" not in cli("parse", "-m", saved(), paths[0]).out
    rows = map(json.loads, cli("parse", "-m", saved(), *paths, "--to", "jsonl").out.splitlines())
    assert [(row["sent_id"], row["other_lines"][-2][1][-1]) for row in rows] == [
        (n, n) for n in "123"
    ]


@pytest.mark.parametrize(("until", "filled"), [("words", 2), ("tags", 6)])
def test_until_leaves_the_later_columns_blank(cli, saved, until, filled):
    def rows(*flags):
        out = cli("parse", "-m", saved(), *flags, stdin="The owl hunts.").out
        return [line.split("\t")[:8] for line in out.splitlines() if line[:1].isdigit()]

    assert rows("--until", until) == [row[:filled] + ["_"] * (8 - filled) for row in rows()]


def test_until_keeps_the_arcs_of_the_input(trained):
    (parsed,) = trained().parse("The owl hunts.")
    assert list(trained().parse(parsed, until="tags")) == [parsed]


@pytest.mark.parametrize("flags", [["--best", "2"], ["--to", "brackets"], ["--retag"]])
def test_until_refuses_what_needs_a_later_stage(cli, saved, flags):
    run = cli("parse", "-m", saved("constituents"), "--until", "words", *flags, stdin="Owls hunt.")
    assert (run.status, "comes after words" in run.err) == (2, True)


def test_the_bundled_linear_models_give_both_trees(cli, task):
    text = "The ferry didn’t leave."
    (both,) = treeshift.load(task).parse(text, both=True)
    (arcs,), (phrases,) = (treeshift.load(name).parse(text) for name in (None, "constituents"))
    assert both.words == arcs.words == both.tree.words
    assert [node.span for node in both.tree.walk()] == [node.span for node in phrases.tree.walk()]
    assert both.tree.text == text
    assert f"# constituency = {both.tree}\n" in cli("parse", "--both", stdin=text).out


def test_pipe_can_note_offsets_into_each_text(trained):
    first, second = trained().pipe(["Owls hunt", " Mice"], offsets=True)
    notes = [word.misc for word in (*first[0].words, *second[0].words)]
    assert notes == ["TokenRange=0:4", "TokenRange=5:9", "TokenRange=1:5"]
