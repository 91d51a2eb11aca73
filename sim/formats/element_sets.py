"""Tracks given as SGP4 element sets (TLE, OMM): the set nearest in time is propagated."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec

from sim.errors import InputError
from sim.formats.fields import bounded
from sim.formats.track import State, Track
from sim.frames.convert import to_icrf
from sim.frames.dates import DAY_NS, MINUTE_NS
from sim.frames.epoch import Epoch

STATED_AGE_DAYS = 7


class ElementSet(NamedTuple):
    """``model`` is the refusal instead, for a damaged set: it spoils its own object and no other in the file."""

    number: str
    name: str
    designator: str
    epoch: Epoch
    model: Satrec | InputError


class ElementTrack(Track):
    def __init__(self, path: str | Path, sets: list[ElementSet]) -> None:
        sound = [each for each in sets if not isinstance(each.model, InputError)] or sets
        self.sets = sorted(sound, key=lambda each: each.epoch)[::-1]
        self.damage = next((each.model for each in sets if isinstance(each.model, InputError)), None)
        number = sets[0].number
        names = [each.name for each in self.sets] + [number, number and number.zfill(5), self.sets[0].designator]
        super().__init__(path, names, "earth", self.sets[-1].epoch)

    def state_icrf(self, epoch: Epoch) -> State:
        nearest = self._nearest(epoch)
        assert isinstance(nearest.model, Satrec)
        # SGP4 counts minutes on the UTC calendar, leap seconds left out.
        (day, time_ns), (set_day, set_time_ns) = epoch.day_and_time(), nearest.epoch.day_and_time()
        code, *state_km = nearest.model.sgp4_tsince(((day - set_day) * DAY_NS + time_ns - set_time_ns) / MINUTE_NS)
        if code or not np.isfinite(state_km).all():
            raise self._refusal(
                f"SGP4 cannot carry the element set of {nearest.epoch} to {epoch}: "
                f"{SGP4_ERRORS.get(code, 'its elements are no orbit')}. Choose a nearer epoch, or another set."
            )
        return to_icrf("teme", epoch, *(1e3 * np.array(state_km)))

    def assumptions(self, epoch: Epoch) -> list[str]:
        age_days = abs(epoch - self._nearest(epoch).epoch) / DAY_NS
        fact = f"the nearest element set is {age_days:.0f} days from the epoch, so SGP4 may be far off."
        return [self._remark(fact)] if age_days > STATED_AGE_DAYS else []

    def _nearest(self, epoch: Epoch) -> ElementSet:
        """Of two sets with one epoch, the later in the file is the correction."""
        if self.damage:
            raise self.damage
        return min(self.sets, key=lambda each: abs(each.epoch - epoch))


def tracks_of(path: str | Path, sets: Iterable[ElementSet]) -> list[Track]:
    """One track for each object, in the order of first appearance."""
    histories: dict[str, list[ElementSet]] = {}
    for each in bounded(path, sets, "element sets"):
        histories.setdefault(each.number or each.name or each.designator, []).append(each)
    tracks = [ElementTrack(path, history) for history in histories.values()]
    damages = [track.damage for track in tracks if track.damage]
    if damages and len(damages) == len(tracks):
        raise damages[0]
    return list(tracks)
