"""Finding a system or classifier: built in, defined in this process, installed, or in a file."""

import functools
import importlib
import re
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any, Generic, TypeVar
from weakref import WeakSet

from treeshift.errors import ExtensionError, ModelError, UsageError, unknown

T = TypeVar("T")

_IN_FILE = re.compile(r"([^\0]+\.py)(?::(\w*))?")


class Registry(Generic[T]):
    """Only `name_of` runs a file. What a model or a recipe names goes to `find`, which cannot."""

    def __init__(self, what: str, built_in: dict[str, str]) -> None:
        """`built_in` maps names to their modules, which are imported when first needed."""
        self.what = what
        self._built_in = built_in
        self._defined: dict[str, type[T]] = {}
        self._ever_defined: WeakSet[type[T]] = WeakSet()

    def add(self, name: str, kind: type[T]) -> None:
        if self._built_in.get(name, kind.__module__) != kind.__module__:
            raise ExtensionError(f"the {self.what} name {name!r} is taken by a built-in one")
        self._defined[name] = kind
        self._ever_defined.add(kind)

    def name_of(self, given: Any) -> Any:
        """For a user's `FILE.py:CLASS`, define the class and give its name. All else passes."""
        if not (isinstance(given, str) and (match := _IN_FILE.fullmatch(given))):
            return given
        path, wanted = match.groups("")
        try:
            module = _module(str(Path(path).resolve()), Path(path).read_bytes())
        except OSError as error:
            raise UsageError(f"cannot be read: {error.strerror}", path) from None
        kinds = {k: v for k, v in vars(module).items() if isinstance(v, type)}
        kinds = {key: kind for key, kind in kinds.items() if kind in self._ever_defined}
        if wanted not in kinds:
            problem = f"after the colon, expected a {self.what} with a `name` of its own: "
            raise UsageError(problem + unknown("class", wanted, kinds), path)
        self.add(name := vars(kinds[wanted])["name"], kinds[wanted])  # Another file may share it.
        return name

    def is_built_in(self, name: str) -> bool:
        return name in self._built_in

    def names(self) -> list[str]:
        return sorted({*self._built_in, *self._defined, *self._installed().names})

    def find(self, name: str) -> type[T]:
        if name in self._built_in:
            importlib.import_module(self._built_in[name])
        elif name not in self._defined:
            self._load_installed(name)
        if name not in self._defined:
            raise UsageError(unknown(self.what, name, self.names()))
        return self._defined[name]

    def find_for_model(self, name: str) -> type[T]:
        try:
            return self.find(name)
        except UsageError:
            flag = "" if self.what == "stage" else f", or give --{self.what} FILE.py:CLASS"
            raise ModelError(
                f"this model needs the {self.what} {name!r}, which is not installed: install the "
                f"package that provides it, or import its module before loading the model{flag}"
            ) from None

    def _installed(self) -> Any:
        from importlib.metadata import entry_points

        return entry_points(group=f"treeshift.{self.what}s")

    def _load_installed(self, name: str) -> None:
        for point in self._installed().select(name=name):
            try:
                kind = point.load()
            except Exception as error:
                raise ExtensionError(f"the {self.what} {name!r} fails to load: {error}") from error
            if self._defined.get(name) is not kind:
                wanted = f"a {self.what} class of the same `name`"
                raise ExtensionError(f"the entry point {name!r} must be {wanted}")


@functools.cache
def _module(path: str, source: bytes) -> ModuleType:
    """Run a file once, unless it changes. The path as its name keeps it from hiding a module."""
    module = sys.modules[path] = ModuleType(path)
    module.__file__ = path
    try:
        exec(compile(source, path, "exec"), vars(module))
    except Exception as error:
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        raise ExtensionError(f"{type(error).__name__}: {error}", path, line) from error
    return module
