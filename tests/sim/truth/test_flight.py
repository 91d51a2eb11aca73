"""Real spacecraft, propagated from one state of their precise orbits. Run with -s to see the figures."""

import csv

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from sim.formats.gfc import read_gfc
from sim.formats.orbits import read_orbits
from sim.frames import bodies
from sim.frames.epoch import Epoch
from sim.truth.model import Drag, Forces, Gravity, Vehicle
from sim.truth.swarm import propagate

MINUTE_NS = 60 * 10**9
EARTH = {"degree": 70, "model": "egm2008", "third_bodies": ("sun", "moon")}
FULL = {**EARTH, "radiation_pressure": True, "tides": True, "drag": Drag()}
SWARM_A = "swarm_a/swarm_a_{}_60s.sp3"


def read_flight(path, minutes=None):
    """The first epoch, the times since, and the ICRF states."""
    if path.suffix == ".sp3":
        (track,) = read_orbits(path)
        times_ns = np.arange(0, minutes + 1, 10) * MINUTE_NS
        return track.start, times_ns, np.array([np.hstack(track.state_icrf(track.start + t)) for t in times_ns])
    rows = [row for row in csv.reader(path.read_text().splitlines()) if row[0][0].isdigit()]
    states = 1e3 * np.array([row[1:7] for row in rows], float)
    if "lro" in path.name:  # its Julian dates are rounded
        return Epoch.parse("2022-01-01T00:00:00 TDB"), np.arange(len(rows)) * MINUTE_NS, states
    epochs = [Epoch.parse(row[0], "GPS" if "grace" in path.name else "TDB") for row in rows]
    return epochs[0], np.array([epoch - epochs[0] for epoch in epochs]), states


def errors_m(forces, flight, vehicle=None):
    epoch, times_ns, states = flight
    flown = propagate(forces, epoch, [vehicle or Vehicle(1)], states[0], times_ns)[:, 0]
    return np.linalg.norm((flown - states)[:, :3], axis=1)


@pytest.mark.parametrize(
    ("file", "minutes", "check_m"),
    [
        (SWARM_A.format("2018-10-03"), 1439, 383),
        (SWARM_A.format("2019-09-10"), 1439, 379),
        (SWARM_A.format("2019-09-11"), 1439, 286),
        (SWARM_A.format("2022-01-01_3h"), 180, 32),
        ("grace_fo/grace_fo_1_2021-07-17_gcrf_60s.csv", None, 110),
        ("grace_fo/grace_fo_2_2021-07-17_gcrf_60s.csv", None, 110),
        ("grace_fo/GFZOP_RSO_L65_G_20240218_220000_20240219_120000_v03.sp3", 840, 713),
        ("grace_fo/GFZOP_RSO_L65_G_20240219_100000_20240220_000000_v03.sp3", 840, 713),
        ("grace_fo/GFZOP_RSO_L65_G_20240219_220000_20240220_120000_v03.sp3", 840, 713),
        ("other_earth/sentinel3a_2018-12-24_48h_60s.sp3", 1440, 18),
        ("other_earth/lageos2_2018-07-29_48h_120s.sp3", 1440, 2),
    ],
)
def test_gravity_alone_is_as_good_as_an_independent_propagation(rig, data, file, minutes, check_m):
    worst_m = errors_m(rig.forces(**EARTH), read_flight(data / "flight" / file, minutes)).max()
    print(f"{file}: {worst_m:.1f} m against {check_m} m")
    assert worst_m < 1.15 * check_m


@pytest.mark.parametrize(
    ("file", "field", "degree", "hours", "limit_m"),
    [
        ("lro_2022-01-01_4h_60s.csv", "grgm1200a", 120, 4, 100),
        ("lro_2022-01-01_4h_60s.csv", "GRGM660PRIM_100x100.gfc", 100, 4, 1.15 * 57),
        ("lro_2022-01-01_4h_60s.csv", "LP165P_100x100.gfc", 100, 4, 1.15 * 69),
        ("capstone_2022-11-25_6.5d_300s.csv", "grgm1200a", 8, 24, 1.15 * 500),
        ("capstone_2022-11-25_6.5d_300s.csv", "grgm1200a", 8, 157, 1.15 * 7500),
        ("artemis1_2022-11-29_24h_300s.csv", "grgm1200a", 8, 25, 1.15 * 78),
    ],
)
def test_lunar_orbits_match_jpl_horizons(rig, data, file, field, degree, hours, limit_m):
    flight = read_flight(data / "flight" / "moon" / file)
    if field.endswith(".gfc"):
        gravity = Gravity(read_gfc(data / "gravity" / field, flight[0]), degree, degree, "harmonics")
    else:
        gravity = rig.forces(degree, field).gravity
    worst_m = errors_m(Forces("moon", gravity, ("sun", "earth")), flight)[flight[1] <= 60.01 * hours * MINUTE_NS].max()
    print(f"{file}, {field}, {hours} h: {worst_m:.1f} m")
    assert worst_m < limit_m


def fitted_drag_coefficient(forces, flight, vehicle):
    def misfit(coefficient):
        return np.mean(errors_m(forces, flight, vehicle(coefficient)) ** 2)

    return minimize_scalar(misfit, bounds=(0, 8), options={"xatol": 0.01}).x


def test_drag_fitted_on_one_swarm_a_day_predicts_the_next(rig, data):
    def swarm_a(coefficient):  # round figures: the fit takes up their error
        return Vehicle(430, area_m2=5, drag_area_m2=1, drag_coefficient=coefficient)

    forces = rig.forces(**FULL)
    first, second = (read_flight(data / "flight" / SWARM_A.format(day), 1439) for day in ("2019-09-10", "2019-09-11"))
    coefficient = fitted_drag_coefficient(forces, first, swarm_a)
    fit_m, predicted_m = (errors_m(forces, flight, swarm_a(coefficient)).max() for flight in (first, second))
    no_drag_m = errors_m(forces, second, swarm_a(0)).max()
    print(f"Swarm A: Cd {coefficient:.2f}, fit {fit_m:.0f} m, next day {predicted_m:.0f} m, no drag {no_drag_m:.0f} m")
    assert predicted_m < no_drag_m / 2


def test_the_grace_fo_range_is_better_known_than_either_position(rig, data):
    flights = [read_flight(data / "flight" / "grace_fo" / f"grace_fo_{n}_2021-07-17_gcrf_60s.csv") for n in (1, 2)]
    epoch, times_ns, _ = flights[0]
    real = np.stack([flight[2] for flight in flights], axis=1)
    vehicle = Vehicle(600, area_m2=3, drag_area_m2=1)
    for name, forces in {"gravity alone": EARTH, "every force": FULL}.items():
        flown = propagate(rig.forces(**forces), epoch, [vehicle] * 2, real[0], times_ns)
        ranges_m = [np.linalg.norm(pair[:, 0, :3] - pair[:, 1, :3], axis=1) for pair in (flown, real)]
        range_m, position_m = np.ptp(ranges_m, axis=0).max(), np.linalg.norm((flown - real)[..., :3], axis=-1).max()
        print(f"GRACE-FO, {name}: range {range_m:.1f} m, position {position_m:.0f} m")
        assert range_m < position_m / 10


def residual_m(forces, flight, vehicle):
    """The RMS position error that is left when the first state is fitted."""
    epoch, times_ns, states = flight
    starts = states[0] + np.vstack([np.zeros(6), np.diag(np.repeat([1, 1e-3], 3))])
    flown = propagate(forces, epoch, [vehicle] * 7, starts, times_ns, tolerance_m=1e-5)[..., :3]
    partials = (flown[:, 1:] - flown[:, :1]).transpose(0, 2, 1).reshape(-1, 6)
    return np.sqrt(np.linalg.lstsq(partials, (states[:, :3] - flown[:, 0]).ravel())[1][0] / len(times_ns))


def test_sunlight_and_tides_each_bring_lageos_2_closer(rig, data):
    flight = read_flight(data / "flight" / "other_earth" / "lageos2_2018-07-29_48h_120s.sp3", 1440)
    lageos = Vehicle(405.4, area_m2=np.pi * 0.3**2, reflectivity=1.12)
    bare_m, lit_m, full_m = (
        residual_m(rig.forces(**EARTH, radiation_pressure=lit, tides=tides), flight, lageos)
        for lit, tides in ((False, False), (True, False), (True, True))
    )
    print(f"LAGEOS-2, fitted: {bare_m:.2f} m RMS, {lit_m:.2f} m with sunlight, {full_m:.2f} m with tides too")
    assert full_m < lit_m < bare_m


def test_the_rule_for_an_earth_fixed_velocity_is_worth_metres_a_day(rig, data):
    epoch, times_ns, states = read_flight(data / "flight" / "other_earth" / "sentinel3a_2018-12-24_48h_60s.sp3", 1440)
    before, now, after = bodies.orientation("earth", epoch, [-60, 0, 60]).slow
    states[0, 3:] += (now @ states[0, :3]) @ (after - before) / 120
    worst_m = errors_m(rig.forces(**EARTH), (epoch, times_ns, states)).max()
    print(f"Sentinel-3A, with the pole's drift in its first velocity: {worst_m:.1f} m")
    assert 1.15 * 18 < worst_m < 40
