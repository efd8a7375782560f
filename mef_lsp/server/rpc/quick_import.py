"""Imports lsprotocol in a fraction of the time.

It defines 554 attrs classes, and generating their methods is half of the server's start. A session uses
a tenth of them, so each is finished only when it is first instantiated or its fields are first read.
"""

from __future__ import annotations

import sys
from functools import partial
from importlib import import_module
from typing import Any

import attrs

_TYPES = "lsprotocol.types"
_define, _field = attrs.define, attrs.field


def _finish(cls: type) -> None:
    del cls.__init__, cls.__attrs_attrs__  # type: ignore[misc, attr-defined]
    for name, value in list(vars(cls).items()):
        if isinstance(value, partial):
            setattr(cls, name, value())
    # Without slots, attrs completes the class in place, so whatever refers to it already stays valid.
    _define(cls, slots=False)
    attrs.resolve_types(cls, sys.modules[_TYPES].ALL_TYPES_MAP, {})


class _Fields:
    def __get__(self, instance: object, owner: type) -> object:
        _finish(owner)
        return attrs.fields(owner)


def _init(self: Any, *args: Any, **kwargs: Any) -> None:
    _finish(type(self))
    self.__init__(*args, **kwargs)


def _define_later(cls: Any) -> Any:
    cls.__init__, cls.__attrs_attrs__ = _init, _Fields()
    return cls


def _field_later(**options: Any) -> Any:
    return partial(_field, **options)


def import_lsprotocol() -> None:
    """Call before anything imports pygls. Does nothing if it is too late."""
    if _TYPES in sys.modules:
        return
    attrs.define, attrs.field = _define_later, _field_later  # type: ignore[assignment]
    try:
        import_module(_TYPES)
    finally:
        attrs.define, attrs.field = _define, _field
    # Otherwise the converter resolves the annotations of every class up front, which would finish them all.
    vars(import_module("lsprotocol._hooks"))["_resolved_forward_references"] = True
