"""What Windows does differently, by Python's manual and source, imitated on any system."""

import errno
import io
import os
import sys
import tempfile

import pytest
from processes import ending, started
from reading import EXAMPLES

from treeshift import console
from treeshift.native import cache


@pytest.fixture
def endless_tempfile(monkeypatch):
    """On Windows, `tempfile` takes a refusal for a clash of names, and tries billions more."""
    for name in ("TemporaryFile", "NamedTemporaryFile", "mkstemp", "mkdtemp"):
        monkeypatch.setattr(tempfile, name, lambda *_, **__: pytest.fail("this may never return"))


@pytest.fixture
def refused(monkeypatch):
    """Folders that take no new file, though `os.access` says that they do."""
    folders, real_open = [], open

    def guarded_open(file, mode="r", *arguments, **options):
        if "r" not in mode and any(str(file).startswith(str(each)) for each in folders):
            raise PermissionError(errno.EACCES, "Permission denied", file)
        return real_open(file, mode, *arguments, **options)

    monkeypatch.setattr("builtins.open", guarded_open)
    return folders


def test_the_cache_passes_over_folders_that_refuse(
    endless_tempfile, refused, monkeypatch, tmp_path
):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setattr(cache, "_private_folder", lambda: cache._made_private(private, None))
    private, place = tmp_path / "private", cache.Place(str(tmp_path / "tiny.py"), "tiny")
    for folder in (tmp_path / "chosen", tmp_path / "__pycache__", private):
        assert cache.writable_folder(place).is_relative_to(folder)
        refused.append(folder)
    assert cache.writable_folder(place) is None


def test_an_output_folder_that_refuses(cli, saved, endless_tempfile, refused, tmp_path):
    refused.append(tmp_path)
    run = cli("parse", "-m", saved(), EXAMPLES / "owls-dev.conllu", "-o", tmp_path)
    assert (run.status, run.err) == (1, f"{tmp_path}: cannot be written: Permission denied\n")


class Invalid(io.FileIO):
    def write(self, data):
        raise OSError(errno.EINVAL, "Invalid argument")


def show_on_windows(descriptor, monkeypatch):
    with Invalid(descriptor, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", io.TextIOWrapper(stream))
        patch.setattr(sys, "platform", "win32")
        with console.reporting():
            console.show(["owl"])


def test_a_closed_pipe_ends_the_run_quietly(capsys, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    show_on_windows(writer, monkeypatch)
    assert capsys.readouterr().err == ""


def test_the_same_error_from_a_file_is_reported(capsys, monkeypatch, tmp_path):
    with pytest.raises(SystemExit, match="1"):
        show_on_windows(os.open(tmp_path / "out", os.O_WRONLY | os.O_CREAT), monkeypatch)
    assert capsys.readouterr().err == "<stdout>: cannot be written: Invalid argument\n"


def test_a_swallowed_ctrl_c_is_repeated_without_killing():
    script = """if True:
        import os, signal, sys, time
        from treeshift import console
        class Deaf:
            def __del__(self):
                signal.raise_signal(signal.SIGINT)
        with console.reporting():
            sys.platform, os.kill = "win32", lambda process, number: os._exit(number)
            Deaf()
            while True:
                time.sleep(0.01)"""
    with started(script, program=[sys.executable, "-c"]) as process:
        assert ending(process) == (130, ["interrupted"])
