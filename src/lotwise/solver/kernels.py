"""Decorators for compiled loops. Importing this imports Numba, so import kernels late."""

from __future__ import annotations

import contextlib
import copy
import threading
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.compiler import Compiler
from numba.core.types.misc import unliteral

from lotwise.solver.compiling import COMPILER

F = TypeVar("F", bound=Callable[..., Any])
# Sums may be reordered so that loops vectorise. Infinities and NaNs keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}
_TESTED_WITH = ("0.68.",)
_OURS: set[Callable[..., Any]] = set()
# In a kernel `int` leaves an unsigned index unsigned, and mixing the two kinds gives a float.
signed = cast(Callable[[Any], int], np.int64)


def kernel(function: F) -> F:
    """Compile on first use, cached on disk where that is possible, to run without the GIL."""
    return _compile(function)


def lean_kernel(function: F) -> F:
    """A kernel that makes no arrays. Without reference counts it compiles and runs faster."""
    return _compile(function, _nrt=False, fastmath=_FAST_MATH)


def inner_kernel(function: F) -> F:
    """A lean kernel that only other kernels call. It is compiled and cached as part of them."""
    options = {"_nrt": False, "fastmath": _FAST_MATH, "no_cpython_wrapper": True}
    if not numba.__version__.startswith(_TESTED_WITH):
        return cast(F, _dispatcher(function, **options))
    dispatcher = _dispatcher(function, pipeline_class=_InnerCompiler, **options)
    resolve = dispatcher.get_call_template
    # Numba would compile it once more for each constant that it is called with.
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(unliteral, args)), kws)
    return cast(F, dispatcher)


class _InnerCompiler(Compiler):  # type: ignore[misc]
    """Leaves optimising and machine code to the outermost caller.

    Numba redoes both for all callees at each level of calls, which is half of its compile time.
    This reaches into Numba, so other versions than the tested ones compile the ordinary way.
    """

    def define_pipelines(self) -> Any:
        codegen = copy.copy(self.state.targetctx.codegen())
        codegen.set_env = lambda name, env: None
        library = codegen.create_library(self.state.func_id.func_qualname)
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        self.state.library = library
        return super().define_pipelines()


def _compile(function: F, **options: Any) -> F:
    dispatcher = _dispatcher(function, **options)
    with contextlib.suppress(RuntimeError):  # no folder is writable
        dispatcher.enable_caching()
    return cast(F, dispatcher)


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    _OURS.add(function)
    function.__qualname__ += _imports_digest(function)
    return numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)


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


class _Brake(event.Listener):  # type: ignore[misc]
    def on_start(self, step: Any) -> None:
        if COMPILER.abandoned and threading.current_thread().daemon:
            raise SystemExit

    def on_end(self, step: Any) -> None:
        pass


event.register("numba:compile", _Timer())
event.register("numba:run_pass", _Brake())
