import errno
import gzip
import io
import os

import pytest
from reading import EXAMPLES

from treeshift.errors import TreeshiftError
from treeshift.formats import read, write
from treeshift.formats.output import check_writable, open_output


def fail_while_writing(path, fault):
    with open_output(path) as stream:
        stream.write(b"half")
        raise fault


@pytest.mark.parametrize(
    ("fault", "seen"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (BrokenPipeError(), BrokenPipeError),
        (OSError(errno.ENOSPC, "No space left on device"), TreeshiftError),
    ],
)
def test_a_fault_leaves_the_earlier_file(tmp_path, fault, seen):
    path = tmp_path / "out"
    path.write_text("earlier")
    with pytest.raises(seen):
        fail_while_writing(path, fault)
    assert (os.listdir(tmp_path), path.read_text()) == (["out"], "earlier")


def test_rewriting_the_input_through_a_link_keeps_link_and_mode(tmp_path):
    data = (EXAMPLES / "owls-dev.conllu").read_bytes()
    path, link = tmp_path / "real", tmp_path / "link"
    path.write_bytes(data.replace(b"\n", b"\r\n"))
    path.chmod(0o640)
    link.symlink_to(path)
    write(read(link), link)
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o640)
    assert path.read_bytes() == data


def test_a_named_pipe_is_written_directly(tmp_path):
    path = tmp_path / "pipe"
    os.mkfifo(path)
    check_writable(path)
    reader = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    with open_output(path) as stream:
        stream.write(b"owl")
    assert (os.read(reader, 9), path.is_fifo()) == (b"owl", True)
    os.close(reader)


@pytest.mark.parametrize("name", ["absent/out", "."])
def test_an_unwritable_path_is_named(tmp_path, name):
    for attempt in (check_writable, lambda path: write([], path)):
        with pytest.raises(TreeshiftError, match="cannot be written") as caught:
            attempt(tmp_path / name)
        assert caught.value.source == str(tmp_path / name)
    check_writable(tmp_path / "fine")
    assert os.listdir(tmp_path) == []


def test_the_format_follows_the_suffix_and_then_the_sentences(tmp_path, capfd):
    trees = list(read(EXAMPLES / "owls-dev.mrg"))
    write(trees, tmp_path / "out.conllu.gz")
    assert gzip.decompress((tmp_path / "out.conllu.gz").read_bytes()).startswith(b"1\tFoxes\t")
    text, binary = io.StringIO(), io.BytesIO()
    for target in (text, binary, "-"):
        write(trees, target)
    assert text.getvalue() == binary.getvalue().decode() == capfd.readouterr().out
    assert text.getvalue().startswith("(TOP (S ")
