"""Numbers in the fields of a file, and errors that say where a field stands."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from sim.errors import InputError

REFETCH = "The file is truncated or damaged: fetch it again."
_FORTRAN = str.maketrans("dD−", "ee-")


def number(text: str) -> float:
    """A finite number, Fortran's ``1.0D-3`` included. Raises ValueError."""
    try:
        value = float(text)
    except ValueError:
        try:
            value = float(text.translate(_FORTRAN))
        except ValueError:
            advice = "Write it with a decimal point, and no comma." if "," in text else "Correct it."
            raise ValueError(f'"{text.strip()[:40]}" is not a number. {advice}') from None
    if not math.isfinite(value):
        raise ValueError(f'"{text.strip()[:40]}" is not a finite number. Correct it.')
    return value


@contextmanager
def located(place: str) -> Iterator[None]:
    """Turn a ValueError into an InputError that starts with the place."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
