"""A kernel is compiled again when anything built into it changes, and only then."""

import os
import subprocess
import sys

HELPERS = """
import enum
from typing import NamedTuple
import numpy as np
from numba import uint8 as CAST
from treeshift.native import inline_kernel

NUMBER, TEXT, UNUSED = 1, b"\\x01", 1
LARGE = np.zeros(5000, np.int64)
LARGE[2500] = 1
NESTED = (0, (LARGE,))

class Kind(enum.Enum):
    FIRST = 1

class Pair(NamedTuple):
    left: int; right: int

class Span(NamedTuple):
    start: int; end: int

@inline_kernel
def default(value=1):
    return value

@inline_kernel
def outer():
    def inner():
        return 1
    return inner()

@inline_kernel
def by_keyword(a, b): return a

def closing_over(value):
    return inline_kernel(lambda: value)

closed = closing_over(1)
"""
PREAMBLE = """
import helpers
from helpers import *
from treeshift.native import compiler, entry

compiled, compile_kernel = [], compiler.compile_kernel
compiler.compile_kernel = lambda *job: compiled.append(job[0].__name__) or compile_kernel(*job)
"""
BODIES = {
    "attribute": "helpers.NUMBER",
    "helper_as_attribute": "helpers.outer()",
    "inner_global": "(lambda: NUMBER)()",
    "text": "TEXT[0]",
    "large": "LARGE[2500]",
    "nested": "NESTED[1][0][2500]",
    "enumeration": "Kind.FIRST.value",
    "argument_layout": "pair.left",
    "built_layout": "Span(1, 2).start",
    "argument_default": "default()",
    "inner_code": "outer()",
    "keywords": "by_keyword(a=1, b=2)",
    "closure": "closed()",
    "numba_type": "CAST(257) // 256 + 1",
}
EDITS = {
    '= 1, b"\\x01"': '= 2, b"\\x02"',
    "[2500] = 1": "[2500] = 2",
    "FIRST = 1": "FIRST = 2",
    "left: int; right: int": "right: int; left: int",
    "start: int; end: int": "end: int; start: int",
    "value=1": "value=2",
    "return 1": "return 2",
    "(a, b): return a": "(b, a): return b",
    "over(1)": "over(2)",
    "uint8 as": "int64 as",
}


def write_kernels(folder):
    lines = [PREAMBLE]
    for name, body in (BODIES | {"untouched": "helpers.UNUSED"}).items():
        kind, argument = ("Pair", "Pair(1, 2)") if "pair" in body else ("int", "0")
        lines += ["@entry", f"def {name}(pair: {kind}) -> int: return {body}"]
        lines += [f"print('{name}', {name}({argument}), int('{name}' not in compiled))"]
    (folder / "kernels.py").write_text("\n".join(lines))


def run(folder):
    """Each kernel's result, and whether it came from the cache."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), "NUMBA_DISABLE_JIT": "0"}
    command = [sys.executable, "-B", folder / "kernels.py"]
    rows = map(str.split, subprocess.check_output(command, env=environment, text=True).splitlines())
    return {name: (int(result), hits == "1") for name, result, hits in rows}


def test_an_edit_in_another_file_recompiles_just_the_kernels_that_it_reaches(tmp_path):
    write_kernels(tmp_path)
    (tmp_path / "helpers.py").write_text(HELPERS)
    assert run(tmp_path) == dict.fromkeys([*BODIES, "untouched"], (1, False))

    (tmp_path / "helpers.py").write_text(f"# Every line moves.\nUNRELATED = 5\n{HELPERS}")
    assert run(tmp_path) == dict.fromkeys([*BODIES, "untouched"], (1, True))

    edited = HELPERS
    for old, new in EDITS.items():
        edited = edited.replace(old, new)
    (tmp_path / "helpers.py").write_text(edited)
    assert run(tmp_path) == dict.fromkeys(BODIES, (2, False)) | {"untouched": (1, True)}
