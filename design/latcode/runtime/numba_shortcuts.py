"""All that reaches into Numba's private parts: quicker compilation, and a cache that may fail.

None of it changes a result. `kernels.py` does without this module if it cannot be imported or if
`are_usable` says no, so a new Numba costs time at worst.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from inspect import signature
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.cpu import CPUTargetOptions

from latcode.runtime.notes import note

_Cache: Any = FunctionCache
_Library: Any = JITCodeLibrary
_Compiler: Any = Compiler

# Each method that is overridden or called below, with its parameters after `self`.
_METHODS = [
    (_Cache, "load_overload", ["sig", "target_context"]),
    (_Cache, "save_overload", ["sig", "data"]),
    (_Cache, "flush", []),
    (_Library, "_optimize_functions", ["ll_module"]),
    (_Library, "_optimize_final_module", []),
    (_Library, "_finalize_final_module", []),
    (_Library, "enable_object_caching", []),
    (_Compiler, "define_pipelines", []),
]
_OPTION_NAMES = ["_nrt", "no_cpython_wrapper", "no_cfunc_wrapper"]


def are_usable() -> bool:
    """Whether Numba still has the methods and options that are used here."""
    for owner, name, parameters in _METHODS:
        method = getattr(owner, name, None)
        if method is None or list(signature(method).parameters)[1:] != parameters:
            return False
    return all(hasattr(CPUTargetOptions, name) for name in _OPTION_NAMES)


class OptionalCache(_Cache):  # type: ignore[misc]
    """A file that is damaged or cannot be written costs only the time to compile again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        name, _, self.digest = function.__qualname__.rpartition(".")
        self.own_files = f"{Path(function.__code__.co_filename).stem}.{name}[.-]*.nb[ic]"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            # An empty index makes room for a sound file.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)
            for file in Path(self.cache_path).glob(self.own_files):
                if self.digest not in file.name:
                    file.unlink()


class _Draft(_Library):  # type: ignore[misc]
    """The code of an inner step, which only the kernel that calls it optimises and assembles.
    Numba would do both again at every level of calls."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)


class _Lean(_Library):  # type: ignore[misc]
    """One round of optimisation, with no copies of loops."""

    _optimize_functions = _Draft._optimize_functions

    def _optimize_final_module(self) -> None:
        import llvmlite.binding as llvm

        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization = options.loop_unrolling = options.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _InnerCompiler(_Compiler):  # type: ignore[misc]
    is_on_trial = False

    def define_pipelines(self) -> Any:
        if self.is_on_trial or _libraries_work():
            self.state.library = _Draft(self.state.targetctx.codegen(), "inner")
        return super().define_pipelines()


class _LeanCompiler(_Compiler):  # type: ignore[misc]
    is_on_trial = False

    def define_pipelines(self) -> Any:
        if self.is_on_trial or _libraries_work():
            self.state.library = _Lean(self.state.targetctx.codegen(), "lean")
            self.state.library.enable_object_caching()
        return super().define_pipelines()


@cache
def _libraries_work() -> bool:
    """Try the two libraries on a tiny kernel, before the first real one is compiled. A method can
    keep its name and still change."""
    note("Compiling the kernels, which takes some seconds and is done only once.")

    def on_trial(options: dict[str, Any]) -> Any:
        compiler = type("OnTrial", (options["pipeline_class"],), {"is_on_trial": True})
        options = options | {"pipeline_class": compiler}
        return numba.njit(**options)

    try:
        step = on_trial(INNER_OPTIONS)(lambda x: x + x)
        return bool(on_trial(LEAN_OPTIONS)(lambda x: step(x))(21) == 42)
    except Exception:
        return False


KERNEL_OPTIONS: dict[str, Any] = {"no_cfunc_wrapper": True}
# Without Numba's run time, `_nrt`, no references to arrays are counted.
LEAN_OPTIONS = KERNEL_OPTIONS | {"_nrt": False, "pipeline_class": _LeanCompiler}
INNER_OPTIONS = LEAN_OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": _InnerCompiler}
