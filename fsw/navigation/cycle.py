"""One step of the navigation filter, as one compiled call."""

import math

import numpy as np

from fsw.accelerate import accelerate, compilable
from fsw.navigation import layout as at
from fsw.navigation.predict import predict
from fsw.navigation.rows import own_rate_rad_s
from fsw.navigation.sightings import take_sighting
from fsw.navigation.states import take_own, take_report, usable
from fsw.navigation.thrust import feel
from fsw.units import Vector

_SLACK_RAD = 0.002
"""A report this close to the filter's time is coasted to it, which is cheaper than moving every track to the report."""


@accelerate
def cycle(
    rows: np.ndarray,
    covariance: np.ndarray,
    shared: np.ndarray,
    now_ns: int,
    records: np.ndarray,
    sightings: np.ndarray,
    felt: Vector,
) -> None:
    """Take the records in the order of their times, then the sightings, five numbers each. `felt` is NaN if unread."""
    if not _intact(rows, covariance, shared, records, sightings):
        raise ValueError("the navigator's memory is corrupt")
    now_s, work = now_ns * 1e-9, np.empty((4, at.JOINT, at.JOINT))
    commanded = rows[0, at.BURN_START : at.BURN_FELT + 1].copy()
    if rows[0, at.KNOWN] and now_s > shared[at.TIME] and math.isfinite(felt[0] + felt[1] + felt[2]):
        feel(rows, covariance, shared, now_s, felt)
    for index in _in_order(records):
        record = records[index]
        if not usable(rows, shared, record, now_s):
            continue
        time_s = min(record["time_ns"] * 1e-9, now_s)
        if not rows[0, at.KNOWN]:
            shared[at.TIME] = time_s
        else:
            slack_s = _SLACK_RAD / own_rate_rad_s(rows, shared) if record["slot"] and time_s < now_s else 0.0
            if time_s > shared[at.TIME] + slack_s or now_s < shared[at.TIME]:
                predict(rows, covariance, shared, work, time_s)
        if not record["slot"]:
            take_own(rows, covariance, shared, work, record)
        elif rows[0, at.KNOWN]:
            take_report(rows, covariance, shared, work, record)
    if rows[0, at.KNOWN]:
        predict(rows, covariance, shared, work, now_s)
    for i in range(len(commanded)):
        rows[0, at.BURN_START + i] = commanded[i]
    for slot in range(1, int(shared[at.SLOTS])):
        rows[slot, at.SIGHTED] = max(0.0, rows[slot, at.SIGHTED] - 1)
    for i in range(0, len(sightings) if rows[0, at.KNOWN] else 0, 5):
        direction = (sightings[i + 2], sightings[i + 3], sightings[i + 4])
        take_sighting(rows, covariance, shared, work, int(sightings[i]), sightings[i + 1], direction)


@compilable
def _intact(
    rows: np.ndarray, covariance: np.ndarray, shared: np.ndarray, records: np.ndarray, sightings: np.ndarray
) -> bool:
    """Compiled code checks no index, so a flipped bit in anything that serves as one must be caught first."""
    if rows.shape[1] != at.ROW or covariance.shape != (len(rows), at.OWN, at.JOINT) or len(shared) != at.SHARED:
        return False
    slots = shared[at.SLOTS]
    intact = 1 <= slots <= len(rows) and at.EARTH <= shared[at.BODY] <= at.SUN_EARTH and len(sightings) % 5 == 0
    for i in range(len(records)):
        intact = (
            intact and 0 <= records[i]["slot"] < slots and records[i]["source"] in (at.FIRST_SOURCE, at.SECOND_SOURCE)
        )
    for i in range(0, len(sightings), 5):
        intact = intact and 1 <= sightings[i] < slots
    return intact


@compilable
def _in_order(records: np.ndarray) -> np.ndarray:
    """By time, and our own first. An insertion sort: they come nearly in order, and it compiles quickly."""
    order = np.empty(len(records), np.int64)
    for i in range(len(records)):
        j, time_ns, slot = i, records[i]["time_ns"], records[i]["slot"]
        while j and (records[order[j - 1]]["time_ns"], records[order[j - 1]]["slot"] > 0) > (time_ns, slot > 0):
            order[j] = order[j - 1]
            j -= 1
        order[j] = i
    return order
