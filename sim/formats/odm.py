"""CCSDS orbit data messages that hold Cartesian states: the OEM and the OPM (CCSDS 502.0-B)."""

import re
from array import array
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from fsw.units import SECOND_NS
from sim.errors import InputError
from sim.formats.ccsds import Block, Field
from sim.formats.fields import REFETCH, located, number
from sim.formats.sampled import Arc, SampledTrack, in_time_order
from sim.formats.track import Track
from sim.frames.convert import FIXED_TO, OF_DATE, frame_name
from sim.frames.epoch import Epoch, scale_name

_CENTRES = {"EARTH": "earth", "MOON": "moon", "LUNA": "moon", "SUN": "sun"}
_STATE_UNITS = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}


def centre_of(block: Block, default: str | None = None) -> str:
    name = block.text("CENTER_NAME", default)
    if name.upper() not in _CENTRES:
        raise InputError(
            f'{block.place("CENTER_NAME")}: the centre "{name}" is not modelled. '
            "Give an orbit about the Earth, the Moon or the Sun."
        )
    return _CENTRES[name.upper()]


def frame_of(block: Block, default: str | None = None) -> str:
    with located(block.place("REF_FRAME")):
        return frame_name(block.text("REF_FRAME", default))


def scale_of(block: Block, default: str | None = None) -> str:
    with located(block.place("TIME_SYSTEM")):
        return scale_name(block.text("TIME_SYSTEM", default))


class Segment:
    """One block of metadata and the states under it."""

    def __init__(self, metadata: Block) -> None:
        self.metadata = metadata
        self.centre, self.frame, self.scale = centre_of(metadata), frame_of(metadata), scale_of(metadata)
        if FIXED_TO.get(self.frame, self.centre) != self.centre:
            raise InputError(
                f"{metadata.place('REF_FRAME')}: {metadata.text('REF_FRAME')} turns with the "
                f"{FIXED_TO[self.frame].title()}, but the centre is the {self.centre.title()}. Correct one of them."
            )
        self.names = (metadata.text("OBJECT_NAME", "") or metadata.text("OBJECT_ID"), metadata.text("OBJECT_ID", ""))
        self.times_ns, self.states = array("q"), array("d")

    def add(self, epoch: Epoch, state_km: Sequence[float]) -> None:
        self.times_ns.append(epoch.tai_ns)
        self.states.extend(state_km)

    def add_block(self, block: Block) -> None:
        self.add(block.epoch("EPOCH", self.scale), [block.number(key, unit) for key, unit in _STATE_UNITS.items()])

    def add_row(self, row: Field) -> None:
        """An epoch, a position, a velocity, and perhaps an acceleration."""
        words = row.value.split()
        date_words = 2 if len(words) > 1 and ":" in words[1] else 1
        try:
            if len(words) - date_words not in (6, 9):
                raise ValueError(f"a row needs an epoch and six numbers. {REFETCH}")
            epoch = Epoch.parse(" ".join(words[:date_words]), self.scale)
            self.add(epoch, [number(word) for word in words[date_words : date_words + 6]])
        except ValueError as error:
            raise InputError(f"{self.metadata.path}, line {row.line}: {error}") from None

    def time(self, *keys: str) -> Epoch | None:
        """The first of these keywords that the metadata has."""
        return next((self.metadata.epoch(key, self.scale) for key in keys if key in self.metadata), None)

    def arc(self) -> Arc:
        if not self.times_ns:
            raise InputError(f"{self.metadata.place('CENTER_NAME')}: this segment holds no states. {REFETCH}")
        times_ns, states_km = in_time_order(self.times_ns, self.states)
        first, last = Epoch(int(times_ns[0])), Epoch(int(times_ns[-1]))
        start = max(first, self.time("USEABLE_START_TIME") or first)
        stop = min(last, self.time("USEABLE_STOP_TIME") or last)
        if start > stop:
            raise InputError(
                f"{self.metadata.place('USEABLE_START_TIME')}: the useable span lies outside the states, which run "
                f"from {first} to {last}. Correct or remove it."
            )
        frame_epoch = self.time("REF_FRAME_EPOCH") if self.frame in OF_DATE else None
        return Arc(times_ns, 1e3 * states_km, self.frame, self.centre, start, stop, frame_epoch)


def opm_segment(message: Block) -> Segment:
    """The state vector alone: Keplerian elements, covariance and planned manoeuvres are not used."""
    segment = Segment(message)
    segment.add_block(message)
    return segment


def oem_segments(path: str | Path, stream: Iterator[Field], text: str) -> Iterator[Segment]:
    """Each segment as it opens. It is full once the next is asked for."""
    segment = None
    pending: list[Field] = []
    last_rows: deque[str] = deque(maxlen=2)
    for field in stream:
        if field.key == "META_START":
            yield (segment := Segment(Block(path, _until(path, stream, field, "META_STOP"))))
            last_rows.clear()
        elif field.key == "COVARIANCE_START":
            deque(_until(path, stream, field, "COVARIANCE_STOP"), maxlen=0)
            last_rows.clear()
        elif segment and not field.key:
            segment.add_row(field)
            last_rows.append(field.value)
        elif segment and (field.key == "EPOCH" or field.key in _STATE_UNITS):
            pending.append(field)
            if len(pending) > len(_STATE_UNITS):
                segment.add_block(Block(path, pending))
                pending = []
    if not segment:
        raise InputError(f"{path}: the OEM has no META_START. {REFETCH}")
    if pending:
        segment.add_block(Block(path, pending))
    if last_rows:
        _check_whole(segment, last_rows, ends_within_row=text.endswith(last_rows[-1]))


def tracks_of(path: str | Path, segments: Iterable[Segment]) -> list[Track]:
    arcs: dict[tuple[str, str], list[Arc]] = {}
    for segment in segments:
        arcs.setdefault(segment.names, []).append(segment.arc())
    return [SampledTrack(path, names, own) for names, own in arcs.items()]


def _until(path: str | Path, stream: Iterator[Field], opening: Field, closing: str) -> Iterator[Field]:
    for field in stream:
        if field.key == closing:
            return
        yield field
    raise InputError(f"{path}, line {opening.line}: {opening.key} has no {closing}. {REFETCH}")


def _check_whole(segment: Segment, last_rows: Sequence[str], ends_within_row: bool) -> None:
    """KVN has no end mark: it is truncated if a step is missing, or its last number is shorter than the others."""
    last = Epoch(max(segment.times_ns))
    step_ns = abs(segment.times_ns[-1] - segment.times_ns[-2]) if len(segment.times_ns) > 1 else 0
    promised = segment.time("USEABLE_STOP_TIME", "STOP_TIME") or last
    if promised - last >= max(0.99 * step_ns, SECOND_NS // 1000):
        raise InputError(
            f"{segment.metadata.path}: the file is truncated: its states end at {last}, but it promises them until "
            f"{promised}. Fetch it again, or correct STOP_TIME and USEABLE_STOP_TIME if you cut it on purpose."
        )
    *others, final = (len(re.sub(r"^[^.]*", "", word)) for row in last_rows for word in row.split()[-3:])
    if ends_within_row and len(last_rows) > 1 and len(set(others)) == 1 and final < others[0]:
        raise InputError(f"{segment.metadata.path}: the last number is cut short. {REFETCH}")
