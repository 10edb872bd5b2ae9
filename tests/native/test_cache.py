"""The compile cache, tried with one tiny kernel in a package that its user cannot write to."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from treeshift.native import cache

pytestmark = pytest.mark.skipif(not hasattr(os, "geteuid"), reason="needs Unix's permissions")

NOBODY = 65534
KERNEL = """
import os, sys
from treeshift.native import compiler, entry

@entry
def double(number: int) -> int:
    return 2 * number

if sys.argv[1] == "user" and os.geteuid() == 0:
    # Root can write anywhere. The interpreter may be out of others' reach, so it is loaded first,
    # by a kernel that has no file and so is not cached.
    exec("def same(number: int) -> int: return number")
    entry(same)(1)
    os.setuid(65534)
compiled = []
compile_kernel = compiler.compile_kernel
compiler.compile_kernel = lambda *job: compiled.append(job) or compile_kernel(*job)
print(double(21), "compiled" if compiled else "loaded")
"""


@pytest.fixture
def place():
    """Unlike `tmp_path`, another user can reach it."""
    with tempfile.TemporaryDirectory() as name:
        place = Path(name)
        for folder, mode in (("", 0o755), ("package", 0o755), ("home", 0o555), ("tmp", 0o1777)):
            (place / folder).mkdir(exist_ok=True)
            (place / folder).chmod(mode)
        (place / "package" / "tiny.py").write_text(KERNEL)
        yield place


def start(place, who):
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_", "XDG_"))}
    environment = kept | {"HOME": str(place / "home"), "TMPDIR": str(place / "tmp")}
    command = [sys.executable, place / "package" / "tiny.py", who]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True, umask=0o22)


def result(process):
    return process.communicate()[0].strip()


def test_two_first_runs_with_no_writable_install_or_home(place):
    (place / "package").chmod(0o555)
    together = [start(place, "user"), start(place, "user")]
    assert [result(process)[:2] for process in together] == ["42", "42"]
    assert result(start(place, "user")) == "42 loaded"
    [folder] = (place / "tmp").iterdir()
    assert folder.stat().st_mode & 0o777 == 0o700


def test_what_the_owner_compiled_serves_a_read_only_install(place):
    assert result(start(place, "owner")) == "42 compiled"
    (place / "package" / "__pycache__").chmod(0o555)
    assert result(start(place, "user")) == "42 loaded"


def test_a_damaged_file_is_compiled_again(place):
    assert result(start(place, "owner")) == "42 compiled"
    [file] = (place / "package" / "__pycache__").iterdir()
    whole = file.read_bytes()
    for damaged in (b"", whole[:-50], whole[:200] + bytes([whole[200] ^ 1]) + whole[201:]):
        file.write_bytes(damaged)
        assert result(start(place, "owner")) == "42 compiled"
    assert result(start(place, "owner")) == "42 loaded"


def test_a_warm_parse_does_not_import_numba():
    code = "import sys, treeshift; list(treeshift.load().parse('Owls hunt.')); print(*sys.modules)"
    _, warm = (subprocess.check_output([sys.executable, "-c", code], text=True) for _ in range(2))
    assert "treeshift.decoding.decoder" in warm.split()
    assert "numba" not in warm.split()


def test_a_folder_that_others_could_write_to_is_not_used(place):
    user = os.geteuid()
    assert cache._made_private(place / "tmp" / "ours", user).is_dir()
    (place / "tmp" / "link").symlink_to("ours")
    (place / "open").mkdir()
    (place / "open").chmod(0o777)
    for folder in (place / "open", place / "open" / "inner", place / "tmp" / "link"):
        with pytest.raises(PermissionError):
            cache._made_private(folder, user)
    if user == 0:
        os.chown(place / "tmp" / "ours", NOBODY, NOBODY)
        with pytest.raises(PermissionError):
            cache._made_private(place / "tmp" / "ours", user)
