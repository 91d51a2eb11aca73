"""Compiling flight code with numba where it is installed. Without it, the same functions run as plain Python."""

import functools
import hashlib
from collections.abc import Callable
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_helpers: dict[Callable[..., Any], dict[str, Any]] = {}
_known_to_numba: set[Callable[..., Any]] = set()


def accelerate(function: Function) -> Function:
    """Compile `function` at its first call and keep the result on disk, if there is anywhere to write.

    It may call other accelerated functions and `compilable` ones. Compiled code divides by zero without raising.
    """
    return cast(Function, _Accelerated(function))


def compilable(function: Function) -> Function:
    """Let accelerated functions call `function`. Called from Python it stays plain, and numba is not imported."""
    _helpers[function] = {}
    return function


def in_place(function: Function) -> Function:
    """A `compilable` function that neither makes nor returns arrays, and so is spared counting references to them."""
    _helpers[function] = {"_nrt": False, "fastmath": {"contract"}}
    return function


class _Accelerated:
    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.plain = function

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.fastest(*arguments, **named)

    @functools.cached_property
    def fastest(self) -> Any:
        try:
            import numba.extending
        except ImportError:
            return self.plain
        reached = _reached(self.plain, {})
        for helper in (_helpers.keys() & reached.keys()) - _known_to_numba:
            numba.extending.register_jitable(error_model="numpy", no_cfunc_wrapper=True, **_helpers[helper])(helper)
            _known_to_numba.add(helper)
        # numba names its cache files after the function, and notices edits to that function's own file only.
        self.plain.__qualname__ += "_" + hashlib.sha256("".join(reached.values()).encode()).hexdigest()[:8]
        try:
            return numba.njit(cache=True, error_model="numpy")(self.plain)
        except RuntimeError:  # No folder is writable.
            return numba.njit(error_model="numpy")(self.plain)

    @property
    def _numba_type_(self) -> Any:
        """What numba takes this object for when another compiled function calls it."""
        return self.fastest._numba_type_


def _reached(function: Callable[..., Any], found: dict[Callable[..., Any], str]) -> dict[Callable[..., Any], str]:
    """`function` and all that it calls by name, each with a text that changes when its code or constants do."""
    code = function.__code__
    named = [function.__globals__.get(name) for name in code.co_names]
    # Constants may also be read as attributes of one of our modules.
    ours = [value for value in named if isinstance(value, ModuleType) and value.__name__.startswith("fsw.")]
    named += [getattr(module, name, None) for module in ours for name in code.co_names]
    constants = [value for value in (*code.co_consts, *named) if isinstance(value, int | float | tuple)]
    inner = [value.co_code for value in code.co_consts if isinstance(value, CodeType)]
    found[function] = repr((code.co_code, code.co_names, inner, constants, _helpers.get(function)))
    for value in named:
        callee = value.plain if isinstance(value, _Accelerated) else value
        if callable(callee) and callee not in found and (callee is not value or callee in _helpers):
            _reached(callee, found)
    return found
