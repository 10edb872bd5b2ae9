import gzip
import io
import random

import pytest
from reading import Pipe, row

from treeshift.errors import InputError, UsageError
from treeshift.formats import read
from treeshift.formats.source import Source, read_text, sources

TEXT = "Owls hunt at a café.\n\n猫头鹰 🦉\u2028\x85\nEnd\n"


@pytest.mark.parametrize("size", [1, 3, 4096])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_any_way_of_saving_gives_the_same_text(encoding, mark, size):
    for line_end in ("\n", "\r\n", "\r"):
        saved = (mark + TEXT.replace("\n", line_end)).encode(encoding)
        for data in (saved, gzip.compress(saved[:9]) + gzip.compress(saved[9:])):
            assert "".join(c.decode() for c in Source(Pipe(data, size)).chunks()) == TEXT


@pytest.mark.parametrize("encoding", ["latin-1", "cp1252", "gb18030"])
def test_legacy_encodings_need_the_flag(encoding):
    data = "one\r\ntwo\r\ncafé é\n".encode(encoding)
    assert read_text(Pipe(data, 1), encoding) == "one\ntwo\ncafé é\n"
    with pytest.raises(InputError, match=r":3: .*--encoding"):
        list(Source(Pipe(data)).chunks())


def test_text_streams_and_standard_input(monkeypatch):
    assert read_text(io.StringIO("\ufeff" + TEXT)) == TEXT
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode()), "ascii"))
    assert read_text("-") == TEXT


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (gzip.compress(TEXT.encode())[:-12], "cut short"),
        (b"\x1f\x8b" + b"nonsense" * 5, "damaged"),
        (random.Random(1).randbytes(5000), "binary"),
        (b"%PDF-1.4\n", "binary"),
        (bytes(100), "binary"),
        (b"Owls hunt.\nAt\0night.\n", ":2: a NUL"),
        ("café".encode()[:-1], "--encoding"),
    ],
    ids=range(7),
)
def test_what_is_not_text_is_refused(data, problem):
    with pytest.raises(InputError, match=problem):
        list(Source(Pipe(data)).chunks())


@pytest.mark.parametrize("encoding", ["klingon", "base64", ""])
def test_unknown_encoding(encoding):
    with pytest.raises(UsageError, match="unknown encoding"):
        Source("-", encoding)


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"absent: cannot be read: No such file"):
        list(read(tmp_path / "absent"))


@pytest.mark.parametrize(
    ("text", "format"),
    [
        (row(1), "conllu"),
        ("\n# a note\n" + row(1).replace("NOUN", "NN"), "conllu"),
        (row(1).replace("NOUN", "NN"), "conllx"),
        (row(1).replace("\t", " "), "conllu"),
        ("1\towl\t_\n", "conllu"),
        ("A title\n" + row(1), "conllu"),
        ("( (S (NN owl)) )\n", "brackets"),
        ("(ROOT\n  (S\n    (NP (NN owl))\n", "brackets"),
        ("(s (np (n owl)) (v hoots))\n", "brackets"),
        ("( (interjection (I oh)) )\n", "brackets"),
        ("(S (NP the owl) (VP hoots))\n", "brackets"),
        ("S (NP (DT the) (NN owl)))\n", "brackets"),
        ("(())\n(TOP (: -))\n", "brackets"),
        ("<DOC>\n<S ID=1>\n( (IP (NN 鹰)) )\n", "brackets"),
        ("(Owls hunt.) So do cats.\n", "text"),
        ("(See (a) below.)\n", "text"),
        ("((I think) so)\n", "text"),
        ("(AP Photo)\n", "text"),
        ("# Owls\n\nThey hunt.\n", "text"),
        ("1 in 10 owls hunt at 3 or 4 daily\n", "text"),
        ("1\tOwls hunt.\n", "text"),
        ("a\tb\tc\td\te\tf\tg\th\ti\tj\n", "text"),
    ],
)
def test_format_is_told_without_waiting_or_losing_anything(text, format):
    assert Source(Pipe(text, stays_open=True)).format == format
    source = Source(Pipe(text))
    assert source.format == format
    assert b"".join(source.chunks()).decode() == text


def test_the_suffix_breaks_ties(tmp_path):
    path = tmp_path / "one.MRG"
    path.write_text("(NN owl)\n")
    assert [sentence.text for sentence in read(path)] == ["owl"]


def test_a_folder_stands_for_its_treebank_files(tmp_path):
    for name in ("10/b.mrg", "02/z.fid", "02/a.mrg", "02/plain", "02/.a.mrg", "02/a.mrg~"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("( (NP (NN owl)) )\n")
    (tmp_path / "LICENSE.txt").write_text("Free to use.\n")
    (tmp_path / "10" / "loop").symlink_to(tmp_path)
    names = [source.name.removeprefix(f"{tmp_path}/") for source in sources([tmp_path])]
    assert names == ["02/a.mrg", "02/plain", "02/z.fid", "10/b.mrg"]
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError, match="holds no treebank"):
        sources(tmp_path / "empty")
