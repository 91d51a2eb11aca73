"""What every orbit file comes down to: named objects whose state can be asked for."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from sim.errors import InputError
from sim.frames.epoch import Epoch

State = tuple[np.ndarray, np.ndarray]


class Track(ABC):
    """One object of an orbit file. ``aliases`` are its other names there, such as its catalogue number."""

    def __init__(self, path: str | Path, names: Iterable[str], centre: str, start: Epoch) -> None:
        self.path = path
        self.name, *aliases = dict.fromkeys(name for name in names if name)
        self.aliases = tuple(aliases)
        self.centre = centre
        self.start = start

    @abstractmethod
    def state_icrf(self, epoch: Epoch) -> State:
        """Position (m) and velocity (m/s) from ``centre``. Raises InputError where the file cannot tell."""

    @abstractmethod
    def assumptions(self, epoch: Epoch) -> list[str]:
        """What a user should know about that state, in sentences."""

    def _refusal(self, cause: str) -> InputError:
        return InputError(f'{self.path}, object "{self.name}": {cause}')

    def _remark(self, fact: str) -> str:
        return f'{Path(self.path).name}, object "{self.name}": {fact}'
