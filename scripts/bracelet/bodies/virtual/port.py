"""Filling one of the core's ports with Python functions."""

from types import TracebackType
from typing import Any

from bracelet.core import ffi


class Port:
    """`native` is the core's `struct <name>`, which lasts as long as this does."""

    def __init__(self, name: str, **members: Any) -> None:
        self._failure: BaseException | None = None
        types = {field: about.type for field, about in ffi.typeof(f"struct {name}").fields}
        self._members = {
            field: ffi.callback(types[field], value, onerror=self._note)
            if callable(value) and not isinstance(value, ffi.CData)
            else value
            for field, value in members.items()
        }
        self.native = ffi.new(f"struct {name} *", self._members)

    def check(self) -> None:
        """Raise what one of the functions raised, since that cannot pass through the core."""
        if self._failure:
            raise self._failure

    def _note(self, _: object, error: BaseException, __: TracebackType) -> None:
        self._failure = self._failure or error
