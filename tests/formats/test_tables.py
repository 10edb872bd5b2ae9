"""Tables of documents in, and tables of words out."""

import csv
import io
import json
import random

import conllu
import pandas
import pytest
from reading import Pipe, row

import treeshift
from treeshift.formats.blocks import blocks
from treeshift.formats.source import sources

PIECES = ["The owl", " hunts", ".", " Mice", " eat", "\n", "\n\n", '"', ",", ";", "\t", " ", "é"]
SAVERS = {
    "a.csv": lambda frame, path: frame.to_csv(path, index=False),
    "excel.csv": lambda frame, path: frame.to_csv(
        path, sep=";", encoding="utf-8-sig", lineterminator="\r\n"
    ),
    "a.tsv.gz": lambda frame, path: frame.to_csv(path, sep="\t", index=False),
    "a.jsonl": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    "a.parquet": lambda frame, path: frame.to_parquet(path),
}


@pytest.fixture(scope="module")
def frame():
    chance = random.Random(0)
    texts = ["".join(chance.choices(PIECES, k=chance.randrange(9))) for _ in range(60)]
    return pandas.DataFrame({"key": [f"r{n}" for n in range(61)], "body": [*texts, None]})


@pytest.fixture
def parse(cli, saved):
    return lambda text, *flags: cli("parse", "-m", saved(), *flags, stdin=text)


def facts(doc_id, sentence):
    return doc_id, sentence.words, [word.offsets for word in sentence.words]


@pytest.mark.parametrize("name", SAVERS)
def test_each_row_is_parsed_as_if_alone(trained, frame, tmp_path, name):
    SAVERS[name](frame, tmp_path / name)
    pairs = list(zip(frame["key"], frame["body"].fillna(""), strict=True))
    empty = sum(not text.strip() for _, text in pairs)
    with pytest.warns(treeshift.TreeshiftWarning, match=f"no text in {empty} of 61 rows"):
        found = list(trained().parse(tmp_path / name, text_column="body", id_column="key"))
    alone = [facts(key, sentence) for key, text in pairs for sentence in trained().parse(text)]
    assert [facts(sentence.doc_id, sentence) for sentence in found] == alone


@pytest.mark.filterwarnings("ignore:.*no text in")
@pytest.mark.parametrize("mark", ",\t")
def test_neither_jobs_nor_the_pipe_change_the_output(trained, frame, tmp_path, mark):
    outputs = set()
    for size, jobs in (2**16, 1), (7, 1), (200, 2):
        stream = Pipe(frame.to_csv(sep=mark), size)
        treeshift.parse(stream, tmp_path / "out", model=trained(), text_column="body", jobs=jobs)
        outputs.add((tmp_path / "out").read_text())
    (output,) = outputs
    notes = [sentence.metadata for sentence in conllu.parse(output)]
    filled = [str(n) for n, text in enumerate(frame["body"].fillna(""), 1) if text.strip()]
    assert [each["newdoc id"] for each in notes if "newdoc id" in each] == filled
    assert [each["sent_id"] for each in notes] == [str(n + 1) for n in range(len(notes))]


def test_a_row_is_parsed_as_soon_as_it_has_arrived():
    (source,) = sources(
        Pipe('text,n\n"Owls\nhunt.",1\n"Mice', stays_open=True), columns=("text", None)
    )
    assert next(blocks(source)).data.strip() == b"Owls\nhunt."


def test_a_row_of_many_blocks_is_one_document(parse):
    rows = [{"t": "Owls hunt at night.\n\n" * 7000}, {"t": "Mice eat."}]
    out = parse("\n".join(map(json.dumps, rows)), "--text-column", "t", "--until", "words").out
    assert (out.count("# newdoc"), out.count("# sent_id")) == (2, 7001)
    assert "# newdoc id = 2\n# newpar\n# sent_id = 7001\n" in out


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ('key,body\n1,"Owls hunt. Mice hide."\n2,Bats fly.\n', "'key', 'body'"),
        ('{"key": 1, "body": "Owls hunt."}\n', "'key', 'body'"),
        ("The barn was cold.\tNEG\nWe saw two owls.\tPOS\n", "'The barn was cold.', 'NEG'"),
    ],
)
@pytest.mark.parametrize("flags", [[], ["--text-column", "text"]])
def test_the_columns_are_listed_until_one_is_named(parse, text, columns, flags):
    run = parse(text, *flags)
    assert (run.status, run.out) == (1, "")
    assert columns in run.err
    assert "--text-column" in run.err


def test_tabs_with_no_header_and_bare_quotation_marks(parse):
    texts = ['"Go," she said, "now," and left', "Owls, bats, mice"]
    table = "".join(f"{text}\tPOS\n" for text in texts)
    assert (
        parse(table, "--text-column", "1", "--from", "lines", "--to", "text").out.splitlines()
        == texts
    )


def test_cells_may_hold_markup(parse):
    run = parse("t\n<p>Owls <b>hunt</b>\n", "--text-column", "t", "--from", "html", "--to", "text")
    assert run.out == "Owls hunt\n"


@pytest.mark.parametrize(
    "table",
    [
        "n,t\n1,Owls\n2,Too, many\n3,Mice\n",
        'n,t\n1,Owls\n2,"Half" quoted\n3,Mice\n',
        *(
            f'\n{{"t": "Owls"}}\n{bad}\n{{"t": "Mice"}}'
            for bad in ("{", "7", '{"t": []}', r'{"t": "\u0000"}')
        ),
    ],
)
def test_a_bad_row_is_reported_with_its_line(parse, table):
    stopped = parse(table, "--text-column", "t", "--to", "text")
    assert (stopped.status, stopped.out, stopped.err[:11]) == (1, "Owls\n", "<stdin>:3: ")
    out = parse(table, "--text-column", "t", "--to", "jsonl", "--skip-bad").out
    assert [json.loads(line)["doc_id"] for line in out.splitlines()] == ["1", "3"]


def test_a_broken_parquet_file(cli, saved, tmp_path):
    (tmp_path / "a.parquet").write_bytes(b"PAR1 and no more")
    run = cli("parse", "-m", saved(), tmp_path / "a.parquet", "--text-column", "t")
    assert (run.status, "cannot be read as a Parquet file" in run.err) == (1, True)


def test_csv_has_what_json_lines_has(parse):
    table, flags = (
        'k,t\na b,"Owls hunt, and ""eat""."\nc,Mice hide.\n',
        "--text-column t --id-column k --to",
    )
    rows = list(csv.DictReader(io.StringIO(parse(table, *flags.split(), "csv").out)))
    header = "doc_id sent_id id form lemma upos xpos feats head deprel start end".split()
    sentences = map(json.loads, parse(table, *flags.split(), "jsonl").out.splitlines())
    words = [sentence | word for sentence in sentences for word in sentence["words"]]
    assert rows == [{name: str(word[name]) for name in header} for word in words]
    assert list(rows[0]) == header


def test_csv_keeps_formulas_as_text_and_numbers_the_sentences(cli, parse):
    text = "# newdoc id = @a\n" + row(1, "=SUM(A1)") + "\n" + row(1, "-5") + "\n"
    for run in parse(text, "--to", "csv"), cli("convert", "--to", "csv", stdin=text):
        cells = [line.split(",")[:4] for line in run.out.splitlines()[1:]]
        assert cells == [["'@a", "1", "1", "'=SUM(A1)"], ["'@a", "2", "1", "-5"]]


@pytest.mark.parametrize("size", [5, 4096])
def test_a_treebank_names_its_documents(size):
    marks = ["", "# newdoc id = a\n", "", "# newdoc\n", "# newdoc id = b c\n", ""]
    found = list(treeshift.read(Pipe("".join(mark + row(1) + "\n" for mark in marks), size)))
    ids = [treeshift.Sentence.from_dict(each.to_dict()).doc_id for each in found]
    assert ids == [None, "a", "a", None, "b c", "b c"]


def test_offsets_are_on_tokens_as_in_udpipe(cli):
    text = "Café owls don't\nsleep."
    (sentence,) = conllu.parse(cli("parse", "--offsets", "--until", "words", stdin=text).out)
    ranges = {t["form"]: t["misc"]["TokenRange"] for t in sentence if t["misc"]}
    assert ranges == {
        "Café": "0:4",
        "owls": "5:9",
        "don't": "10:15",
        "sleep": "16:21",
        ".": "21:22",
    }


def test_search_takes_tables_and_pages(cli, saved):
    search = "search", "{word:Mice}", "-m", saved()
    flags = "--text-column t --id-column k --to csv".split()
    out = cli(*search, *flags, stdin="k,t\na,Owls hunt.\nb,Mice hide.\n").out
    assert [(r["doc_id"], r["line"]) for r in csv.DictReader(io.StringIO(out))] == [("b", "3")]
    page = "<p>Owls hunt.\n\n<p><b>Mice</b> hide."
    assert cli(*search, "--from", "html", stdin=page).out == "<stdin>:3: [[Mice]] hide.\n"
