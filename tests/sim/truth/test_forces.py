"""Each force against a plain twin or a closed form. A force is measured by the velocity that it adds in a second."""

import dataclasses

import erfa
import numpy as np
import pymsis
import pytest
from scipy.special import gammaln, lpmv

from sim.formats.gfc import read_gfc
from sim.frames import bodies, ephemeris
from sim.truth import weather
from sim.truth.fields import shipped_field
from sim.truth.model import Drag, Forces, Gravity, Plate, Vehicle

SPAN_S = 1.0


def added(rig, states, forces, vehicle=None, without=None):
    """The mean of what `forces` add to `without`, and the states in mid-span."""
    full, bare = rig.truth(states, forces, vehicle), rig.truth(states, without or rig.forces(), vehicle)
    middle = rig.at(full, SPAN_S / 2)[:, :6]
    return (rig.at(full, SPAN_S) - rig.at(bare, SPAN_S))[:, 3:6] / SPAN_S, middle


def gradient(potential, position, step_m=50.0):
    return np.array([potential(position + d) - potential(position - d) for d in step_m * np.eye(3)]) / (2 * step_m)


def plain_potential(field, degree, order, fixed):
    """The textbook double sum, without its point mass."""
    n, m = np.array([(n, m) for n in range(1, degree + 1) for m in range(min(n, order) + 1)]).T
    radius, longitude = np.linalg.norm(fixed), np.arctan2(fixed[1], fixed[0])
    scale = np.sqrt((2 - (m == 0)) * (2 * n + 1)) * np.exp((gammaln(n - m + 1) - gammaln(n + m + 1)) / 2)
    legendre = (-1.0) ** m * scale * lpmv(m, n, fixed[2] / radius)
    waves = field.c[n, m] * np.cos(m * longitude) + field.s[n, m] * np.sin(m * longitude)
    return field.gm_m3_s2 / radius * np.sum((field.radius_m / radius) ** n * legendre * waves)


@pytest.mark.parametrize(
    ("model", "degree", "order"), [("egm2008", 60, 60), ("egm96", 9, 0), ("egm96", 12, 1), ("grgm1200a", 50, 17)]
)
def test_harmonics_match_the_gradient_of_the_textbook_sum_over_the_poles_too(rig, model, degree, order):
    field = shipped_field(model)
    axes = bodies.icrf_to_fixed(field.body, rig.epoch, SPAN_S / 2)[0]
    directions = np.array([[0, 0, 1], [0, 0, -1], [1, 0, 0], [0.6, -0.48, 0.64], [-0.8, 0, -0.6]])
    states = np.hstack([1.03 * field.radius_m * directions @ axes, np.zeros((5, 3))])
    forces = Forces(field.body, Gravity(field, degree, order, "harmonics"))
    measured, middle = added(rig, states, forces, without=rig.forces(0, model))
    for acceleration, state in zip(measured, middle, strict=True):
        expected = gradient(lambda r: plain_potential(field, degree, order, axes @ r), state[:3], 200.0)
        assert acceleration == pytest.approx(expected, abs=3e-8)


@pytest.mark.parametrize(("model", "file"), [("egm96", "EGM96_70x70.gfc"), ("egm2008", "EGM2008_120x120.gfc")])
def test_the_shipped_fields_equal_those_from_icgem(rig, data, model, file):
    ours, theirs = shipped_field(model), read_gfc(data / "gravity" / file, rig.epoch)
    assert (ours.gm_m3_s2, ours.radius_m) == (theirs.gm_m3_s2, theirs.radius_m)
    size = theirs.degree + 1
    assert np.allclose([ours.c[:size, :size], ours.s[:size, :size]], [theirs.c, theirs.s], rtol=1e-10, atol=0)


@pytest.mark.parametrize(
    ("model", "raisers", "love"), [("egm96", ("sun", "moon"), 0.30), ("grgm1200a", ("sun", "earth"), 0.024133)]
)
def test_tides_are_the_gradient_of_loves_potential(rig, model, raisers, love):
    field = shipped_field(model)

    def potential(position):
        total, r = 0, np.linalg.norm(position)
        for body in raisers:
            place = ephemeris.state_icrf(body, field.body, rig.epoch, SPAN_S / 2)[0][0]
            d = np.linalg.norm(place)
            total += ephemeris.GM_M3_S2[body] / d**3 * (1.5 * (place @ position / d / r) ** 2 - 0.5)
        return love * field.radius_m**5 / r**3 * total

    start = field.radius_m * np.array([0.7, -0.6, 0.6, 0, 0, 0])
    measured, middle = added(rig, start, rig.forces(2, model, tides=True), without=rig.forces(2, model))
    assert measured[0] == pytest.approx(gradient(potential, middle[0, :3]), rel=1e-4)


def test_a_zero_tide_field_does_not_count_the_permanent_tide_twice(rig):
    free = shipped_field("egm2008")
    c = free.c.copy()
    c[2, 0] = -0.48416931e-3  # EGM2008 in the zero-tide system: IERS Conventions (2010), section 6.2.2
    zero = dataclasses.replace(free, c=c, tide_system="zero_tide")
    forces = [Forces("earth", Gravity(field, 4, 4, "harmonics"), tides=True) for field in (zero, free)]
    assert np.linalg.norm(added(rig, rig.circular(), forces[0], without=forces[1])[0]) < 1e-9  # the tide is 1e-7


def sun_frame(rig):
    """The unit vector to the Sun, one across it, and the Sun's position."""
    sun = ephemeris.state_icrf("sun", "earth", rig.epoch, SPAN_S / 2)[0][0]
    across = np.cross(sun, [0, 0, 1])
    return sun / np.linalg.norm(sun), across / np.linalg.norm(across), sun


@pytest.mark.parametrize(
    ("behind_m", "aside_m", "lit"), [(4e7, 0, 0), (4e7, 7e6, 1), (-4e7, 0, 1), (4e7, 6_378_137, 0.5), (2.7e9, 0, None)]
)
def test_radiation_pressure_in_umbra_penumbra_and_annular_eclipse(rig, behind_m, aside_m, lit):
    sunward, across, sun = sun_frame(rig)
    position = aside_m * across - behind_m * sunward
    distance_m = np.linalg.norm(sun - position)
    if lit is None:
        lit = 1 - (6_378_137 / behind_m / (695.7e6 / distance_m)) ** 2
    forces = rig.forces(radiation_pressure=True)
    measured = added(rig, [*position, 0, 0, 0], forces, Vehicle(2, area_m2=3, reflectivity=1.5))[0][0]
    full = 4.56e-6 * (149_597_870_700 / distance_m) ** 2 * 1.5 * 3 / 2
    assert -measured @ sunward / full == pytest.approx(lit, abs=5e-3 if lit == 0.5 else 1e-4)


def test_a_plate_absorbs_mirrors_or_scatters_as_the_textbook_says(rig):
    sunward, across, _ = sun_frame(rig)
    state, forces = [*(4e7 * sunward), *(3000 * across)], rig.forces(radiation_pressure=True)
    black = added(rig, state, forces, Vehicle(1, area_m2=1, reflectivity=1))[0][0]
    slanted = (sunward + across) / np.sqrt(2)
    for plate, expected in [
        (Plate(1, (1, 0, 0)), sunward),
        (Plate(1, (-1, 0, 0)), 0 * sunward),
        (Plate(1, (1, 0, 0), diffuse=1), 5 / 3 * sunward),
        (Plate(1, (1, 1, 0), specular=1), slanted),
    ]:
        measured = added(rig, state, forces, Vehicle(1, area_m2=9, plates=(plate,)))[0][0]
        assert measured / np.linalg.norm(black) == pytest.approx(-expected, abs=1e-3)


def test_drag_matches_pymsis_with_corotation_and_wind(rig):
    random = np.random.default_rng(2)
    longitude, latitude = random.uniform(-3, 3, 40), np.r_[np.pi / 2, random.uniform(-1.57, 1.57, 39)]
    axes = bodies.icrf_to_fixed("earth", rig.epoch, SPAN_S / 2)[0]
    positions = erfa.gd2gc(1, longitude, latitude, random.uniform(180e3, 800e3, 40)) @ axes
    states = np.hstack([positions, np.cross(positions, random.normal(size=(40, 3))) * 5e-4])
    wind = np.array([150.0, -80.0, 20.0])
    measured, middle = added(rig, states, rig.forces(drag=Drag(180, 160, 30, tuple(wind))), Vehicle(1, 0, 0, 1, 2.0))

    longitude, latitude, height_m = erfa.gc2gd(1, middle[:, :3] @ axes.T)
    place = np.degrees(longitude), np.degrees(latitude), height_m / 1e3
    day = np.full(40, np.datetime64("2024-03-01"))
    density = pymsis.calculate(day, *place, [180] * 40, [160] * 40, [[30] * 7] * 40, version=0)[:, :1]
    east, up = erfa.s2c(longitude + np.pi / 2, 0.0), erfa.s2c(longitude, latitude)
    air = (wind[0] * east + wind[1] * np.cross(up, east) + wind[2] * up) @ axes
    flow = air + 7.292115e-5 * np.cross(axes[2], middle[:, :3]) - middle[:, 3:]
    expected = density * np.linalg.norm(flow, axis=1, keepdims=True) * flow
    error = np.linalg.norm(measured - expected, axis=1) / np.linalg.norm(expected, axis=1)
    print(f"drag against pymsis: {error.max():.2%} at worst, {np.sqrt(np.mean(error**2)):.2%} RMS")
    assert error.max() < 0.01


def test_a_box_shows_the_air_only_its_leading_face(rig):
    faces = tuple(
        Plate(area, tuple(sign * normal)) for area, normal in zip((7, 2, 5), np.eye(3), strict=True) for sign in (1, -1)
    )
    forces, state = rig.forces(drag=Drag(150, 150, 4)), rig.circular(inclination_deg=0)
    box, sphere = (added(rig, state, forces, v)[0] for v in (Vehicle(1, plates=faces), Vehicle(1, drag_area_m2=2)))
    assert np.linalg.norm(box - sphere) < 1e-3 * np.linalg.norm(sphere)


def test_recorded_weather_is_celestraks_with_the_previous_days_flux():
    assert weather.indices(Drag(), np.datetime64("2000-01-02")) == pytest.approx((129.9, 165.9, 16))
    assert weather.indices(Drag(ap=7), np.datetime64("2000-01-02")) == pytest.approx((129.9, 165.9, 7))


def test_a_flux_read_during_a_flare_gives_way_to_the_mean():
    f107, f107a, _ = weather.indices(Drag(), np.datetime64("2011-03-08"))  # 938.6 was read the day before
    assert f107 == pytest.approx(f107a, abs=2)
