"""How kernels are compiled, and where the machine code is kept between runs.

numba's cache notices a change to a kernel's own file but not to the files of the kernels that it calls. So each
module's cache folder is named after a hash of its source and of every project module that it imports, however
indirectly. The folders lie in the user's cache folder, because the installation may be read-only.
"""

import atexit
import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(rb"^from ((?:sim|fsw)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_ROUTINE: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. It releases the GIL, and division by zero does not raise.

    It may neither make nor return arrays, which spares it numba's reference counting.
    """
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = str(_cache_root() / _fingerprint(Path(function.__code__.co_filename)))
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = previous


def routine(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call. Its code is cached as part of theirs."""
    return numba.njit(**_ROUTINE)(function)


def inline(function: Callable[..., Any]) -> Any:
    """A routine so small that it is always copied into its caller."""
    return numba.njit(forceinline=True, **_ROUTINE)(function)


@cache
def _cache_root() -> Path:
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(home, "volery")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # Cached code is executed, so it may not lie under a name that another user could take first.
        folder = Path(tempfile.mkdtemp(prefix="volery-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@cache
def _fingerprint(path: Path) -> str:
    sources: dict[Path, bytes] = {}
    waiting = [path]
    while waiting:
        file = waiting.pop()
        if file not in sources and file.is_file():
            sources[file] = file.read_bytes()
            waiting += _imported_files(sources[file])
    return hashlib.sha256(b"".join([numba.__version__.encode(), *sorted(sources.values())])).hexdigest()[:16]


@cache
def _imported_files(source: bytes) -> list[Path]:
    files = []
    for module, names in _IMPORT.findall(source):
        base = _ROOT.joinpath(*module.decode().split("."))
        files.append(base.with_suffix(".py"))
        if base.is_dir():
            files += [base / f"{name}.py" for name in ["__init__", *re.findall(r"\w+", names.decode())]]
    return files
