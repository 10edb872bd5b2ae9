"""Finding a system or classifier by its name: built in, defined in this process, or installed."""

import importlib
from typing import Generic, TypeVar

from treeshift.errors import ExtensionError, ModelError, UsageError, unknown

T = TypeVar("T")


class Registry(Generic[T]):
    """A name is only ever looked up here. A model file cannot name a module to import."""

    def __init__(self, what: str, built_in: dict[str, str]) -> None:
        """`built_in` maps names to their modules, which are imported when first needed."""
        self.what = what
        self._built_in = built_in
        self._defined: dict[str, type[T]] = {}

    @property
    def group(self) -> str:
        """The entry-point group through which other packages add to this registry."""
        return f"treeshift.{self.what}s"

    def add(self, name: str, kind: type[T]) -> None:
        if self._built_in.get(name, kind.__module__) != kind.__module__:
            raise ExtensionError(f"the {self.what} name {name!r} is taken by a built-in one")
        self._defined[name] = kind

    def is_built_in(self, name: str) -> bool:
        return name in self._built_in

    def names(self) -> list[str]:
        from importlib.metadata import entry_points

        return sorted({*self._built_in, *self._defined, *entry_points(group=self.group).names})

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
            raise ModelError(
                f"this model needs the {self.what} {name!r}, which is not installed: install the "
                "package that provides it, or import its module before loading the model"
            ) from None

    def _load_installed(self, name: str) -> None:
        from importlib.metadata import entry_points

        for point in entry_points(group=self.group, name=name):
            try:
                kind = point.load()
            except Exception as error:
                raise ExtensionError(f"the {self.what} {name!r} fails to load: {error}") from error
            if self._defined.get(name) is not kind:
                wanted = f"a {self.what} class of the same `name`"
                raise ExtensionError(f"the entry point {name!r} must be {wanted}")
