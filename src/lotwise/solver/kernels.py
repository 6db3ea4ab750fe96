"""Decorators for compiled loops. Importing this imports Numba, so import kernels late."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from lotwise.solver.compiling import COMPILER

F = TypeVar("F", bound=Callable[..., Any])
# Sums may be reordered so that loops vectorise. Infinities and NaNs keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}
_OURS: set[Callable[..., Any]] = set()


def kernel(function: F) -> F:
    """Compile on first use, cached on disk where that is possible, to run without the GIL."""
    return _compile(function)


def lean_kernel(function: F) -> F:
    """A kernel that makes no arrays. Without reference counts it compiles and runs faster."""
    return _compile(function, _nrt=False, fastmath=_FAST_MATH)


def inner_kernel(function: F) -> F:
    """A lean kernel that only other kernels call, which spares compiling a way in from Python."""
    return _compile(function, _nrt=False, fastmath=_FAST_MATH, no_cpython_wrapper=True)


def _compile(function: F, **options: Any) -> F:
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    _OURS.add(function)
    function.__qualname__ += _imports_digest(function)
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable
        return cast(F, numba.njit(**options)(function))


def _imports_digest(function: Callable[..., Any]) -> str:
    """Numba notices changes to a kernel's own file only, so name its cache after the others."""
    imported = [each.py_func for each in function.__globals__.values() if _is_kernel(each)]
    digest = 0
    for each in imported:
        source = Path(each.__code__.co_filename)
        if each.__module__ != function.__module__ and source.is_file():
            digest = zlib.crc32(each.__qualname__.encode() + source.read_bytes(), digest)
    return f"_{digest:x}" if digest else ""


def _is_kernel(value: object) -> bool:
    return isinstance(value, numba.core.dispatcher.Dispatcher)


class _Timer(event.Listener):  # type: ignore[misc]
    def on_start(self, compiled: Any) -> None:
        if _is_ours(compiled):
            COMPILER.start()

    def on_end(self, compiled: Any) -> None:
        if _is_ours(compiled):
            COMPILER.stop()


def _is_ours(compiled: Any) -> bool:
    return compiled.data["dispatcher"].py_func in _OURS


event.register("numba:compile", _Timer())
