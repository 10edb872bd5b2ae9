"""Code that cannot be linked safely is compiled again, and is never called."""

import importlib.util
import logging

import pytest

from treeshift.native import cache, linking, symbols
from treeshift.native.cache import ObjectCode
from treeshift.native.kernels import INTERPRETED

pytestmark = pytest.mark.skipif(INTERPRETED, reason="nothing is compiled")

CALLS = """
@table = constant [2 x double] [double 1.0, double 2.0]
@outside = external global double
declare double @ldexp(double)
declare double @exp(double)

define double @kernel(double %n) {
  %a = load double, ptr @outside
  %b = call double @ldexp(double %a)
  %c = call double @exp(double %b)
  %d = frem double %c, %n
  ret double %d
}
"""
ONE_CALL = "declare void @{0}()\ndefine void @kernel() {{ call void @{0}()\nret void }}"
SOURCE = """
import math
from treeshift.native import entry

@entry
def grown(number: float) -> float:
    return {}
"""


def object_file(text, system=None):
    llvm = linking._llvm()
    triple = llvm.get_process_triple()
    target = llvm.Target.from_triple(f"{triple.split('-')[0]}-{system}" if system else triple)
    return target.create_target_machine(jit=True).emit_object(llvm.parse_assembly(text))


@pytest.fixture
def load(tmp_path, monkeypatch):
    """`load(body)` gives a kernel as a new process would find it."""
    monkeypatch.delenv("TREESHIFT_PLAIN_NUMBA", raising=False)
    monkeypatch.delenv(cache.VARIABLE, raising=False)
    cache.announce_no_cache.cache_clear()

    def load(body):
        (tmp_path / "tiny.py").write_text(SOURCE.format(body))
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        return module.grown

    return load


@pytest.mark.parametrize("system", ["unknown-linux-gnu", "apple-darwin", "pc-windows-gnu-elf"])
def test_the_symbols_include_those_that_code_generation_adds(system):
    needed = symbols.needed_symbols(object_file(CALLS, system))
    assert needed == {"outside", "ldexp", "exp", "fmod"}


def test_a_symbol_must_be_both_listed_and_found(monkeypatch):
    monkeypatch.setattr(linking, "ALLOWED", [*symbols.ALLOWED, "listed_but_absent"])
    for name, is_linked in {"exp": True, "atan": False, "listed_but_absent": False}.items():
        code = ObjectCode("kernel", object_file(ONE_CALL.format(name)))
        assert bool(linking._link(code)) == is_linked


@pytest.mark.parametrize(
    ("body", "result", "files"), [("math.exp(number)", 1.0, 1), ("math.gamma(number + 4)", 6.0, 0)]
)
def test_only_code_with_listed_symbols_is_kept(load, tmp_path, body, result, files):
    assert load(body)(0.0) == load(body)(0.0) == result
    assert len(list(tmp_path.rglob("*.kernel"))) == files


@pytest.mark.parametrize("fault", ["absent symbol", "no object", "cut short", "other function"])
def test_a_file_that_cannot_be_linked_is_replaced(load, tmp_path, fault):
    assert load("number + 1")(1.0) == 2
    [file] = tmp_path.rglob("*.kernel")
    good = cache._read_file(file)
    bad = {
        "absent symbol": ObjectCode("kernel", object_file(ONE_CALL.format("absent"))),
        "no object": good._replace(data=b"owls" * 50),
        "cut short": good._replace(data=good.data[:-100]),
        "other function": good._replace(symbol="other"),
    }[fault]
    cache.write(cache.Place(str(tmp_path / "tiny.py"), file.stem), bad)
    assert cache._read_file(file) == bad
    assert load("number + 1")(1.0) == 2
    assert linking._link(cache._read_file(file))


@pytest.mark.parametrize(
    "lost",
    [
        "numba.core.codegen.CodeLibrary._get_compiled_object",
        "numba.core.codegen.CodeLibrary.has_dynamic_globals",
        "numba.core.registry.cpu_target",
    ],
)
def test_a_lost_private_name_is_said_once(load, lost, tmp_path, monkeypatch, caplog):
    load("number")(0.0)  # numba finishes importing itself.
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path / "cold"))
    monkeypatch.setattr("treeshift.native.calling.gate_address", linking.gate_address.__wrapped__)
    if lost.endswith("cpu_target"):
        monkeypatch.setattr(lost, object())
    else:
        monkeypatch.delattr(lost)
    with caplog.at_level(logging.WARNING, "treeshift"):
        assert (load("number + 10")(1.0), load("number + 200")(1.0)) == (11, 201)
    assert caplog.text.count("compiling in every run") == 1


@pytest.mark.parametrize(
    ("settings", "is_portable"),
    [
        ({}, False),
        ({"NUMBA_CPU_NAME": "generic"}, True),
        ({"NUMBA_CPU_NAME": "x86-64-v3"}, False),  # numba would add this processor's features.
        ({"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": ""}, True),
    ],
)
def test_code_for_a_chosen_processor_serves_any_host(settings, is_portable, monkeypatch):
    for name in ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES"):
        monkeypatch.delenv(name, raising=False)
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    here = linking._toolchain.__wrapped__()
    monkeypatch.setattr(linking._llvm(), "get_host_cpu_name", lambda: "another")
    assert (linking._toolchain.__wrapped__() == here) == is_portable
