"""The way round the gates, the linker and the cache."""

import os
import subprocess
import sys

from treebanks import FIXTURES

SAVED = FIXTURES / "format-1"
WITHOUT_LINKER = """
from treeshift import cli
from treeshift.native import linking
linking._llvm = None
cli.main()
"""


def test_a_parse_is_the_same_and_uses_no_cache(tmp_path):
    environment = {"TREESHIFT_PLAIN_NUMBA": "1", "NUMBA_DISABLE_JIT": "0"}
    environment |= {"NUMBA_CACHE_DIR": str(tmp_path)}
    arguments = ["parse", SAVED / "input.conllu", "-m", SAVED / "linear-svm.model"]
    command = [sys.executable, "-c", WITHOUT_LINKER, *arguments]
    run = subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
    assert run.stdout == (SAVED / "linear-svm.parsed").read_bytes()
    assert run.stderr.count(b"compiling") == run.stderr.count(b"TREESHIFT_PLAIN_NUMBA") == 1
    assert not list(tmp_path.iterdir())
