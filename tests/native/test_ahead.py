"""Large kernels are compiled on another core, and here if that fails."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import os, sys
import numpy as np
from treeshift.native import compile_ahead, compiler
from treeshift.stages.tokenizer import runs

os.sched_getaffinity = lambda _: set(range(int(sys.argv[1])))
sys.executable = sys.argv[2]
here, compile_kernel = [], compiler.compile_kernel
compiler.compile_kernel = lambda *job: here.append(job) or compile_kernel(*job)
compile_ahead(runs._find_runs)
print(len(here), runs.runs(np.array([True, False, True])).tolist(), len(here))
"""


@pytest.mark.parametrize(
    ("cores", "python", "compiled_here"),
    [(2, sys.executable, 0), (1, sys.executable, 1), (2, "no-such-python", 1)],
    ids=["two cores", "one core", "no other process"],
)
def test_a_kernel_is_compiled_once(cores, python, compiled_here, tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DISABLE_JIT": "0"}
    command = [sys.executable, "-c", SCRIPT, str(cores), python]
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert run.stdout == f"0 [0, 2, 3] {compiled_here}\n"
