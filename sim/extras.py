"""Parts of Volery whose libraries are installed only on request."""

import shlex
import sys
from importlib.util import find_spec

from sim.errors import InputError


def require(extra: str, *modules: str) -> None:
    """Refuse to go on unless the top-level `modules`, which the extra brings, are installed."""
    if missing := [module for module in modules if find_spec(module) is None]:
        raise InputError(f"This needs {' and '.join(missing)}. To install:\n  {install_command(f'volery[{extra}]')}")


def install_command(requirement: str) -> str:
    return shlex.join([sys.executable, "-m", "pip", "install", requirement])
