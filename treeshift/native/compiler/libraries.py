"""numba's libraries of code, without the steps that would only make the first run slow."""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None: ...

    def _optimize_final_module(self) -> None: ...


class _NeverRun(Unoptimised):
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class HelperCompiler(Compiler):  # type: ignore[misc]
    """For a kernel that only others call. It is linked into each of them, and optimised there."""

    def define_pipelines(self) -> Any:
        self.state.library = _NeverRun(self.state.targetctx.codegen(), "helper")
        return super().define_pipelines()
