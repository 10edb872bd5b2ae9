"""Products in 8-bit integers, on each processor's instructions."""

import os
import platform
import subprocess
import sys

import numpy as np
import pytest

from treeshift.neural.matrix import Matrix, quantised_rows

CHECK = "from neural.test_matrix import check; check()"


def check():
    """The result is exactly that of whole numbers, even where they are as large as can be."""
    random = np.random.default_rng(0)
    for count, width, columns in [(1, 1, 1), (3, 7, 70), (4, 64, 64), (9, 130, 129), (0, 5, 3)]:
        whole = random.integers(-128, 128, (columns, width), np.int8)
        rows = random.integers(-63, 64, (count, width))
        whole[0], whole[-1], rows[:, 0], rows[:1] = 127, -128, 63, 63
        out = np.empty(count * columns, np.float32)
        Matrix.of(whole, np.ones(columns, np.float32)).times(rows.astype(np.float32), out)
        assert (out.reshape(count, columns) == rows @ whole.T.astype(int)).all()


def test_products_are_exact():
    check()


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="these are of x86")
@pytest.mark.parametrize(
    "settings",
    [
        {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": ""},
        {"NUMBA_CPU_NAME": "generic"},
        {"NUMBA_DISABLE_JIT": "1"},
    ],
    ids=["AVX2", "plain", "Python"],
)
def test_other_instructions_give_the_same(settings, tmp_path):
    paths = os.pathsep.join(sys.path)
    environment = os.environ | settings | {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", CHECK], env=environment, check=True)


@pytest.mark.parametrize(
    ("triple", "feature", "instruction"),
    [
        ("aarch64-linux-gnu", "+dotprod", "sdot"),
        ("x86_64-linux-gnu", "+avxvnni", "vpdpbusd"),
        ("x86_64-linux-gnu", "+avx512vnni", "vpdpbusd"),
        ("x86_64-linux-gnu", "+avx2", "vpmaddubsw"),
    ],
)
def test_each_feature_compiles_to_its_instruction(triple, feature, instruction):
    from llvmlite import binding, ir

    from treeshift.native.compiler.instructions import _BY_FEATURE

    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    add, lanes, _ = _BY_FEATURE[feature]
    sums, groups = ir.VectorType(ir.IntType(32), lanes), ir.VectorType(ir.IntType(8), 4 * lanes)
    function = ir.Function(ir.Module(), ir.FunctionType(sums, [sums, groups, groups]), "add")
    builder = ir.IRBuilder(function.append_basic_block())
    builder.ret(add(builder, *function.args))
    try:
        machine = binding.Target.from_triple(triple).create_target_machine(features=feature)
    except RuntimeError:
        pytest.skip(f"this LLVM cannot compile for {triple}")
    assert instruction in machine.emit_assembly(binding.parse_assembly(str(function.module)))


def test_a_row_is_rounded_to_the_nearest_step_of_its_own_scale():
    rows = np.random.default_rng(0).normal(size=(5, 8)).astype("f") * np.float32(
        [[0], [1e-3], [1], [9], [1e9]]
    )
    values, scales = quantised_rows(rows)
    restored = (values.reshape(5, 8).astype(int) - 64) * scales[:, None]
    assert (np.abs(restored - rows) <= np.abs(rows).max(1, keepdims=True) / 125).all()
