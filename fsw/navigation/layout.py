"""Where the filter keeps its numbers. Plain arrays pass to compiled code quickly, and checkpoints can save them.

Slot 0 is this spacecraft, with ten states: position, velocity, disturbance and thrust scale. Every other slot is a
track, with six: position and velocity relative to this spacecraft.

``covariance[0]`` is 10 × 10. ``covariance[slot]`` is 6 × 16: the track against the ten, then against itself. No
measurement of a track changes anything but that track (a Schmidt filter), so the covariance between two tracks is
never needed, the cost is linear in their number, and a liar can spoil no estimate but its own.
"""

import numpy as np

OWN, JOINT = 10, 16
DISTURBANCE, SCALE = 6, 9

# Columns of `rows`, after the states. Times are seconds of mission time.
KNOWN = 10
BURN_START, BURN_END, BURN_ACCELERATION, BURN_RTN = 11, 12, 13, 16
BURN_ALONG, BURN_ACROSS = 17, 18  # variance of the velocity per second of burn
BURN_FELT = 19  # from the accelerometer, so the thrust scale does not apply
ODOMETER = 20
ACCEPTED_AT = 21
AGITATION = 22  # variance of the velocity per second, from burns that we were not told of
ACTIVITY = 23  # the same from those we were told of; it applies while reports are overdue
REPORTED_AT, CADENCE = 24, 25
SIGHTED = 26  # steps for which the last sighting still counts
SIGHTED_AT, SIGHTING_RESIDUAL = 27, 28
CONTRADICTIONS = 31

# Two blocks of statistics follow: fix and upload in slot 0, report and sighting in a track.
FIRST_SOURCE, SECOND_SOURCE, ROW = 32, 47, 62
COUNT, REJECTED, STREAK, LEVEL, MEAN_LEVEL, MISS, MISS_RATE, REPEATS, MANOEUVRES, RESETS, READ_AT = range(11)
LAST_READING, LAST_SURPRISE = 11, 12

# Entries of `shared`: the filter's time, then its model. A negative tuning value is to be worked out.
TIME, SLOTS, GM, BULGE, POLE, RADIUS, BODY, AREA_PER_MASS = 0, 1, 2, 3, 4, 7, 8, 9
TUNED_SIGMA, TUNED_TIME, TUNED_DIFFERENTIAL, SCALE_SIGMA, MAX_ACCELERATION, PATIENCE = range(10, 16)
GATE_3, GATE_6, RANGE_SIGMA, BEARING_SIGMA, ACCELEROMETER_SIGMA = range(16, 21)
SIGMA, SIGMA_TIME, SIGMA_LENGTH, DIFFERENTIAL, SIGMA_RADIUS = range(21, 26)
FELT_SCALE_SIGMA, BIAS_VARIANCE, BIAS = 26, 27, 28  # of the accelerometer
LOGGED, LOG, LOG_WIDTH, LOG_LENGTH = 31, 32, 9, 256  # a ring of our own burns
SHARED = LOG + LOG_WIDTH * LOG_LENGTH
EARTH, MOON, SUN_EARTH = range(3)

# Even an ideal sensor is given this much noise, which keeps the covariance positive.
LEAST_SIGMA_M, LEAST_SIGMA_M_S = 1e-3, 1e-6

STATE_RECORD = np.dtype(
    [
        *[(name, "<i8") for name in ("slot", "source", "time_ns")],
        *[(name, "<f8") for name in ("x", "y", "z", "vx", "vy", "vz")],
        *[(name, "<f4") for name in ("sigma_m", "sigma_m_s", "ax", "ay", "az", "delay", "duration", "odometer")],
        *[(name, "<u2") for name in ("along", "across", "flags", "version")],
    ]
)
"""A slot and a block of statistics, then a `Report` as it came off the wire."""
