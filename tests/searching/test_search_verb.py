"""What `search` takes and what it prints."""

import csv
import io
import os
import re
import subprocess
import sys

import pytest
from reading import EXAMPLES, TREEBANKS, Pipe

import treeshift

CONLLU = """\
# sent_id = a
1	=SUM(A1)	_	NOUN	_	_	4	nsubj	4:nsubj|6:nsubj	_
2-3	didn't	_	_	_	_	_	_	_	_
2	did	_	AUX	_	_	4	aux	4:aux	_
3	n't	_	PART	_	_	4	advmod	4:advmod	_
4	come	_	VERB	_	_	0	root	0:root	_
5	or	_	CCONJ	_	_	6	cc	6:cc	_
6	go\x1b[2J	_	VERB	_	_	4	conj	4:conj:or	_

"""
TREES = "( (S (NP-SBJ (-NONE- *)) (VP (VB Go) (NP (DT this) (NN way)))))\n( (NP (NNS Owls)))\n"


def test_a_concordance(cli):
    assert cli("search", "{} <advmod|aux {}", stdin=CONLLU).out == (
        "<stdin>:1: =SUM(A1) [[did]]n't come or go\\x1b[2J\n"
        "<stdin>:1: =SUM(A1) did[[n't]] come or go\\x1b[2J\n"
    )
    assert cli("search", "@NP|way", stdin=TREES).out.splitlines() == [
        "<stdin>:1: [[*]] Go this way",
        "<stdin>:1: Go [[this way]]",
        "<stdin>:1: Go this [[way]]",
        "<stdin>:2: [[Owls]]",
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
@pytest.mark.parametrize(
    ("no_color", "marked"), [("", b"\x1b[1;31mOwls\x1b[0m"), ("1", b"[[Owls]]")]
)
def test_a_terminal_gets_colour_unless_it_declines(no_color, marked):
    screen, terminal = os.openpty()
    with open(screen, "rb", buffering=0) as shown, open(terminal, "wb") as stdout:
        command = [sys.executable, "-m", "treeshift", "search", "NNS"]
        settings = os.environ | {"NO_COLOR": no_color}
        subprocess.run(command, input=TREES.encode(), stdout=stdout, env=settings, check=True)
        assert shown.readline().rstrip() == b"<stdin>:2: " + marked


def test_each_of_the_manuals_ten_searches_finds_something():
    page = (EXAMPLES.parents[1] / "docs/search.md").read_text(encoding="utf-8")
    patterns = re.findall(r"\| `(.*)` \|$", page.partition("```")[0], re.MULTILINE)
    text = (
        "The mouse was caught by an owl. She gave him the hot soup. I met the man who left. "
        "They did not give up. There is a barn. We hope to really help the cats and the dogs."
    )
    sentences = list(treeshift.load().parse(text, both=True))
    assert len(patterns) == 10
    for pattern in patterns:
        assert list(treeshift.search(pattern.replace("\\|", "|"), sentences)), pattern


def test_a_table_has_a_column_for_each_name(cli):
    pattern = "{upos:VERB} ?>nsubj=line {}=who"
    first, second = csv.DictReader(
        io.StringIO(cli("search", pattern, "--to=csv", stdin=CONLLU).out)
    )
    assert first == {
        "file": "<stdin>",
        "line": "1",
        "sent_id": "a",
        "sentence": "'=SUM(A1) didn't come or go\\x1b[2J",
        "match": "come",
        "line_node": "nsubj",
        "who": "'=SUM(A1)",
        "match_phrase": "'=SUM(A1) didn't come or go\\x1b[2J",
        "line_node_phrase": "",
        "who_phrase": "'=SUM(A1)",
    }
    assert (second["match_phrase"], second["who"]) == ("or go\\x1b[2J", "")
    assert cli("search", "VP < NP=object", "--to", "csv", stdin=TREES).out.splitlines() == [
        "file,line,sent_id,sentence,match,object",
        "<stdin>,1,,Go this way,Go this way,this way",
    ]


def test_no_name_takes_the_heading_of_another_column(cli, saved):
    pattern = "{}=doc_id == {}=noun == {}=noun_phrase == {}=match_phrase == {}=verb_phrase"
    flags = "--to", "csv", "--text-column", "text", "-m", saved()
    out = cli("search", pattern, *flags, stdin="id,text\n1,Owls hunt.\n").out
    headings = out.splitlines()[0].split(",")
    assert len(set(headings)) == len(headings)
    assert {"doc_id_node", "noun_phrase_node", "match_phrase_node", "verb_phrase"} <= set(headings)


def test_the_sentences_that_match_are_written_once(cli):
    assert cli("search", "{upos:VERB}", "--to", "conllu", stdin=CONLLU).out == CONLLU
    assert cli("search", "NNS|Owls", "--to=brackets", stdin=TREES).out == "(TOP (NP (NNS Owls)))\n"
    as_arcs = cli("search", "VB", "--to", "conllu", stdin=TREES).out
    assert [word.head for word in next(treeshift.read(Pipe(as_arcs))).words] == [0, 3, 1]


def test_the_brackets_in_a_comment_of_conllu_are_searched(cli):
    both = "# constituency = (TOP (NP (NNS Owls)))\n1\tOwls\t_\t_\t_\t_\t0\troot\t_\t_\n\n"
    assert cli("search", "NP < NNS", "--to", "conllu", stdin=both).out == both
    assert cli("search", "{$}", "--to", "brackets", stdin=both).out == "(TOP (NP (NNS Owls)))\n"


def test_finding_nothing_is_no_error(cli):
    assert cli("search", "PP", stdin=TREES) == (0, "", "")
    assert cli("search", "PP", "--count", stdin=TREES) == (0, "0\n", "")


def test_enhanced_edges_are_followed_on_request(cli):
    assert cli("search", "{} >nsubj {}", "--count", stdin=CONLLU).out == "1\n"
    assert cli("search", "{} >nsubj {}", "--count", "--enhanced", stdin=CONLLU).out == "2\n"
    status, _, error = cli("search", "{}", "--enhanced", TREEBANKS["dependencies"])
    assert (status, ":1: this sentence has nothing in DEPS" in error) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "given", "status", "advice"),
    [
        (["NP < NN"], CONLLU, 2, "use Semgrex"),
        (["{} > {}"], TREES, 2, "use Tregex"),
        (["{}"], "1\tGo" + "\t_" * 8 + "\n", 1, "-m MODEL would parse it"),
        (["NP", "--count", "--to", "csv"], TREES, 2, "--count"),
        (["/N/#2%v"], TREES, 2, "has no group 2"),
    ],
    ids=["tregex", "semgrex", "unparsed", "flags", "group"],
)
def test_a_mismatch_gets_advice(cli, arguments, given, status, advice):
    result = cli("search", *arguments, stdin=given)
    assert (result.status, advice in result.err) == (status, True)


def test_jobs_change_nothing(cli, tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.mrg").write_text(TREEBANKS["constituents"].read_text() * 15)
    alone = cli("search", "VP < NP", tmp_path)
    assert alone.out.count("b.mrg") == alone.out.count("a.mrg") > 100
    assert cli("search", "VP < NP", tmp_path, "--jobs", 2) == alone


def test_the_input_cannot_be_the_output(cli, tmp_path):
    (path := tmp_path / "a.mrg").write_text(TREES)
    assert cli("search", "NP", path, "-o", path).status == 2
    assert path.read_text() == TREES


def test_text_is_parsed_and_placed(cli, saved, task, tmp_path):
    (path := tmp_path / "a.txt").write_bytes(
        "\r\nThe café owl hunts.\r\n\r\nThe\nmouse hid.".encode()
    )
    pattern = "{word:The}" if task == "dependencies" else "The"
    assert cli("search", pattern, tmp_path, "-m", saved(task)).out.splitlines() == [
        f"{path}:2: [[The]] café owl hunts.",
        f"{path}:4: [[The]] mouse hid.",
    ]


def test_the_library_takes_sentences_paths_and_streams():
    path = EXAMPLES / "owls-dev.conllu"
    sentences = list(treeshift.read(path))
    expected = [word for each in sentences for word in each.words if word.deprel == "obj"]
    for source in (path, str(path), [path], sentences, iter(sentences), Pipe(path.read_bytes())):
        matches = list(treeshift.search("{} >obj {}=object ?>none {}=absent", source))
        assert [match["object"] for match in matches] == expected != []
    match = matches[0]
    assert match.sentence.words[match.start : match.end] == [match.node] == [match["object"].parent]
    assert match["absent"] is None


def test_a_model_parses_sentences_afresh(trained):
    sentence = treeshift.Sentence.from_words(["The", "owl", "hunts", "."])
    (match,) = treeshift.search("{$}", sentence, model=trained())
    assert match.node == next(trained().parse(sentence)).root


def test_matches_come_before_the_input_ends():
    stream = Pipe(CONLLU * 2, stays_open=True)
    assert next(treeshift.search("{$}", stream, format="conllu")).node.form == "come"
