"""The guard's answers, judged by flying them with scipy."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.stats import ncx2

from fsw.astro.coast import coast
from fsw.astro.rtn import from_hill, from_rtn, to_hill
from fsw.config import Body
from fsw.safety import vetting
from fsw.safety.guard import Guard, GuardSettings, Limits, Role, cooperating
from fsw.units import to_ns

EARTH = Body(j2=1.0826e-3)
MOON = Body("moon", 4.9028e12, 1.738e6, 2.03e-4)
SUN = Body("sun-earth", 1.32713e20, 6.957e8)
LEO = np.array([6.878e6, 0, 0, 0, 5383.0, 5383.0])
DEEP = np.array([1.5e11, 0, 0, 0, 29744.0, 0])
NOTHING = (0.0, 0.0, 0.0)
ZONE_M = 60


def closest_m(own, others, body, horizon_s, push=NOTHING, burn_s=0.0):
    """The least distance to any neighbour. `push` is spread over `burn_s`."""

    def slope(t, flat):
        r, v = flat.reshape(-1, 6)[:, :3], flat.reshape(-1, 6)[:, 3:]
        d = np.linalg.norm(r, axis=1, keepdims=True)
        bulge = 1.5 * body.j2 * (body.radius_m / d) ** 2 * (np.array([1, 1, 3]) - 5 * (r[:, 2:] / d) ** 2)
        a = -body.gm_m3_s2 * r / d**3 * (1 + bulge)
        a[0] += np.divide(push, burn_s) if t < burn_s else 0
        return np.c_[v, a].ravel()

    start = np.vstack([own, others])
    start[0, 3:] += 0 if burn_s else np.array(push)
    times_s = np.linspace(0, horizon_s, 6001)
    path = solve_ivp(slope, (0, horizon_s), start.ravel(), "DOP853", times_s, rtol=1e-12).y.reshape(len(start), 6, -1)
    return np.linalg.norm(path[1:, :3] - path[0, :3], axis=1).min()


def meeting(own, body, at_s, velocity, miss=NOTHING):
    """A neighbour that will be at `miss` at that time, with this relative velocity."""
    return coast(coast(own, at_s, body) + np.r_[miss, velocity], -at_s, body)


def picture(others, role=Role.ADRIFT, sigma_m=0.0, sigma_m_s=0.0):
    others = np.atleast_2d(others)
    covariance = np.diag([sigma_m**2] * 3 + [sigma_m_s**2] * 3)
    return others, np.tile(covariance, (len(others), 1, 1)), np.full(len(others), role)


def vet(others, wish=NOTHING, limits=None, **known):
    return Guard(GuardSettings(), EARTH).vet(0, wish, LEO, *picture(others, **known), limits or Limits())


def test_a_safe_wish_is_passed_unchanged():
    verdict = vet([from_hill(LEO, np.array([0, y, 0, 0, 0, 0.0])) for y in (-150, 150, 9000)], (0.01, 0.02, -0.02))
    assert (verdict.action, verdict.delta_v_icrf_m_s, verdict.threat) == ("clear", (0.01, 0.02, -0.02), -1)


@pytest.mark.parametrize(
    ("body", "own", "horizon_s", "speed_m_s"),
    [
        (EARTH, LEO, 600, 1.0),
        (EARTH, LEO, 86400, 0.3),
        (EARTH, LEO, 1800, 30.0),
        (MOON, np.array([2.418e6, 0, 0, 0, 1424.0, 10]), 2 * 86400, 2.0),
        (MOON, np.array([1.99e6, 0, 0, 0, 1200.0, 1590]), 86400, 1.0),
        (SUN, DEEP, 3 * 86400, 0.5),
    ],
)
def test_a_collision_is_found_and_avoided_in_every_world(body, own, horizon_s, speed_m_s):
    other = meeting(own, body, 0.8 * horizon_s, speed_m_s * np.array([0.6, 0, 0.8]), (0, 10, 0))
    verdict = Guard(GuardSettings(horizon=horizon_s), body).vet(0, NOTHING, own, *picture(other))
    assert verdict.action == "avoiding"
    assert (verdict.time_s, verdict.distance_m) == pytest.approx((0.8 * horizon_s, 10), rel=0.05)
    assert closest_m(own, other, body, horizon_s, verdict.delta_v_icrf_m_s) > ZONE_M - 0.5
    assert math.hypot(*verdict.delta_v_icrf_m_s) < 2 * ZONE_M * max(
        1 / (0.8 * horizon_s), np.sqrt(body.gm_m3_s2 / own[0] ** 3)
    )


@pytest.mark.parametrize("distance_m", [400.0, 640.0])
def test_avoidance_in_free_space_costs_what_the_tangent_of_the_cone_does(distance_m):
    """At 640 m the pass only begins as the horizon ends, where braking would look cheaper for one step."""
    other = DEEP + np.array([distance_m, 20, 0, -1, 0, 0])
    verdict = Guard(GuardSettings(), SUN).vet(0, NOTHING, DEEP, *picture(other))
    least = math.sin(math.asin(ZONE_M / math.hypot(distance_m, 20)) - math.atan(20 / distance_m))
    assert least <= math.hypot(*verdict.delta_v_icrf_m_s) < 1.06 * least


@given(seed=st.integers(0, 10**6))
def test_whatever_is_passed_as_safe_is_safe_in_a_crowd(seed):
    random = np.random.default_rng(seed)
    places = random.normal(size=(12, 3))
    places *= random.uniform(80, 400, (12, 1)) / np.linalg.norm(places, axis=1, keepdims=True)
    others = LEO + np.c_[places, -places / 600 + random.normal(0, 0.2, (12, 3))]
    verdict = vet(others, random.normal(0, 0.3, 3), Limits(0.005, 2.0), role=Role.STANDS_ON)
    size = math.hypot(*verdict.delta_v_icrf_m_s)
    assert size == 0 or 0.005 - 1e-12 <= size <= 2 + 1e-12
    assert verdict.action == "cornered" or closest_m(LEO, others, EARTH, 600, verdict.delta_v_icrf_m_s) > ZONE_M - 0.5
    assert closest_m(LEO, others, EARTH, 120, verdict.delta_v_icrf_m_s) > 50


def test_an_unsafe_wish_is_trimmed_no_more_than_it_must_be():
    other, wish = DEEP + np.array([300, 20, 0, 0, 0, 0]), np.array([1.0, 0, 0])
    verdict = Guard(GuardSettings(), SUN).vet(0, wish, DEEP, *picture(other))
    least = math.sin(math.asin(ZONE_M / math.hypot(300, 20)) - math.atan(20 / 300))
    assert verdict.action == "trimmed"
    assert least <= np.linalg.norm(verdict.delta_v_icrf_m_s - wish) < 1.06 * least


def test_exactly_one_of_a_pair_gives_way_until_half_the_horizon():
    assert {cooperating("a", "b"), cooperating("b", "a")} == {Role.YIELDS, Role.STANDS_ON}
    far, near = (meeting(LEO, EARTH, at_s, (0, 0, 1.0)) for at_s in (500, 250))
    assert vet(far, role=Role.YIELDS).delta_v_icrf_m_s == NOTHING
    assert vet(near, role=Role.YIELDS).action == "avoiding"
    for role in (Role.STANDS_ON, Role.SILENT, Role.ADRIFT):
        assert vet(far, role=role).action == "avoiding"
    assert vet(far, role=Role.IGNORED).action == "clear"


@pytest.mark.parametrize("velocity", [(1.0, 0, 0), (0, 1.0, 1.0), (0, -1.0, 1.0), (0, 0, 1.0)])
def test_two_that_meet_dead_ahead_turn_to_opposite_sides(velocity):
    other = meeting(LEO, EARTH, 200, velocity)
    one = vet(other, role=Role.YIELDS).delta_v_icrf_m_s
    two = Guard(GuardSettings(), EARTH).vet(0, NOTHING, other, *picture(LEO, Role.STANDS_ON)).delta_v_icrf_m_s
    assert np.dot(one, two) < -0.95 * math.hypot(*one) * math.hypot(*two) < 0


def test_a_silent_or_uncertain_neighbour_is_given_more_room():
    other = meeting(LEO, EARTH, 400, (0, 0, 1.0), (0, 65, 0))
    assert vet(other).action == "clear"
    assert closest_m(LEO, other, EARTH, 600, vet(other, role=Role.SILENT).delta_v_icrf_m_s) > 70
    assert closest_m(LEO, other, EARTH, 600, vet(other, sigma_m=10).delta_v_icrf_m_s) > 60 + 27


def test_a_passively_safe_neighbour_costs_nothing_however_unsure_its_place_along_the_track():
    rate = math.sqrt(EARTH.gm_m3_s2 / LEO[0] ** 3)
    others, covariances, roles = picture(
        from_hill(LEO, np.array([300, 0, 0, 0, -600 * rate, 300 * rate])), sigma_m_s=3e-3
    )
    guard = Guard(GuardSettings(horizon=86400), EARTH)  # Three sigmas grow to 2.3 km along the track.
    assert guard.vet(0, NOTHING, LEO, others, covariances, roles).action == "clear"
    trailing = from_hill(LEO, np.array([0, 600.0, 0, 0, 0, 0]))[None]
    assert guard.vet(0, NOTHING, LEO, trailing, covariances, roles).action != "clear"


def test_thruster_limits_are_kept():
    other, far = meeting(LEO, EARTH, 400, (0, 0, 1.0), (0, 55, 0)), LEO + np.array([9e3, 0, 0, 0, 0, 0])
    cheapest = np.array(vet(other).delta_v_icrf_m_s)
    coarse, weak = vet(other, limits=Limits(0.1, 1.0)), vet(other, limits=Limits(0.0, 0.002))
    assert (coarse.action, math.hypot(*coarse.delta_v_icrf_m_s)) == ("avoiding", pytest.approx(0.1))
    assert weak.action == "cornered"
    assert weak.delta_v_icrf_m_s == pytest.approx(0.002 * cheapest / np.linalg.norm(cheapest), abs=3e-4)
    empty = vet(other, limits=Limits(0.0, 0.0))
    assert (empty.action, empty.delta_v_icrf_m_s) == ("cornered", NOTHING)
    assert vet(far, (0.01, 0, 0), Limits(0.02, 1.0)).delta_v_icrf_m_s == NOTHING
    assert vet(far, (3.0, 0, 0), Limits(0.02, 1.0)).delta_v_icrf_m_s == (1.0, 0, 0)


@pytest.mark.parametrize("burn_s", [0.0, 40.0, 500.0])
def test_a_commanded_burn_is_refused_just_when_it_would_enter_the_zone(burn_s):
    other, actions = from_hill(LEO, np.array([0, 0, 200.0, 0, 0, 0])), set()
    for across in np.linspace(0, 0.8, 9):
        push = from_rtn(LEO[:3], LEO[3:], (across, 0, 1.0))
        verdict = Guard(GuardSettings(), EARTH).check(push, LEO, *picture(other), Limits(delay_s=burn_s / 2))
        flown_m = closest_m(LEO, other, EARTH, 600, push, burn_s)
        assert verdict.delta_v_icrf_m_s == push
        assert verdict.action == ("unsafe" if flown_m < ZONE_M else "clear") or abs(flown_m - ZONE_M) < 0.1
        actions.add(verdict.action)
    assert actions == {"clear", "unsafe"}


@pytest.mark.parametrize("distance_m", [0.0, 30.0])
def test_a_neighbour_already_inside_is_left_gently(distance_m):
    other = LEO + np.array([0, 0, distance_m, 0, 0, 0])
    push = vet(other).delta_v_icrf_m_s
    assert math.hypot(*push) < 1.2 * (ZONE_M - distance_m) / 60
    assert np.linalg.norm((coast(LEO + np.r_[NOTHING, push], 70, EARTH) - coast(other, 70, EARTH))[:3]) > ZONE_M


@given(st.lists(st.floats(), min_size=12, max_size=12), st.sampled_from(list(Role)))
def test_no_numbers_make_the_guard_raise_or_fire_nonsense(numbers, role):
    others, covariances, roles = picture([meeting(LEO, EARTH, 300, (0, 0, 1.0)), LEO + numbers[:6]], role)
    covariances[1, 0, 0], covariances[1, 4, 4], covariances[1, 0, 4] = numbers[6:9]
    verdict = Guard(GuardSettings(), EARTH).vet(0, numbers[9:], LEO, others, covariances, roles, Limits(0.01, 1.0))
    assert math.hypot(*verdict.delta_v_icrf_m_s) <= 1 + 1e-9


@pytest.mark.parametrize("own", [np.zeros(6), np.full(6, np.nan), np.array([7e6, 0, 0, 0, 0, 0])])
def test_an_own_state_that_is_no_orbit_gives_a_bounded_answer(own):
    verdict = Guard(GuardSettings(), EARTH).vet(0, (0.1, 0, 0), own, *picture(own + 20), Limits(0.01, 1.0))
    assert math.hypot(*verdict.delta_v_icrf_m_s) <= 1 + 1e-9


def test_switched_off_it_only_keeps_the_limits():
    guard = Guard(GuardSettings(enabled=False), EARTH)
    assert guard.vet(0, (2.0, 0, 0), LEO, *picture(LEO + 1), Limits(0, 1)).delta_v_icrf_m_s == (1.0, 0, 0)


def test_plain_python_gives_the_compiled_answer(monkeypatch):
    others = [meeting(LEO, EARTH, 300, (0, 0.3, 1.0)), LEO + np.array([0, 90, 0, 0, 0, 0])]
    compiled = vet(others, (0.1, 0, 0), role=Role.YIELDS, sigma_m=3.0)
    monkeypatch.setattr(vetting, "vet", vetting.vet.plain)
    plain = vet(others, (0.1, 0, 0), role=Role.YIELDS, sigma_m=3.0)
    assert (plain.action, plain.delta_v_icrf_m_s) == (compiled.action, pytest.approx(compiled.delta_v_icrf_m_s))


@pytest.mark.parametrize("count", [2, 6])
def test_a_perfectly_symmetric_crawl_through_the_centre_does_not_deadlock(count):
    angles = np.arange(count) * math.tau / count
    places = 130 * np.c_[np.cos(angles), np.sin(angles), 0 * angles]
    states = DEEP + np.c_[places, 0 * places]
    guards, centre = [Guard(GuardSettings(), SUN) for _ in places], DEEP
    least_m = math.inf
    for step in range(500):
        hill = np.array([to_hill(centre, state) for state in states])
        wishes = 0.3 * ((-places - hill[:, :3]) / 2000 - hill[:, 3:])
        pushes = [
            guard.vet(to_ns(30 * step), wishes[i], states[i], *picture(np.delete(states, i, 0), Role.STANDS_ON))
            for i, guard in enumerate(guards)
        ]
        states[:, 3:] += [push.delta_v_icrf_m_s for push in pushes]
        states, centre = np.array([coast(state, 30, SUN) for state in states]), coast(centre, 30, SUN)
        least_m = min(least_m, np.linalg.norm(states[1:, :3] - states[0, :3], axis=1).min())
    assert least_m > 55
    assert np.abs(hill[:, :3] + places).max() < 10


@pytest.mark.parametrize("speed_m_s", [1.0, 7000.0])
def test_screening_gives_time_distance_and_the_closed_form_probability(speed_m_s):
    near = DEEP + np.array([300 * speed_m_s, 20, 0, -speed_m_s, 0, 0])
    others, covariances, _ = picture([DEEP + np.array([0, 5e3, 0, 0, 0, 0]), near, np.full(6, np.nan)], sigma_m=10)
    first, second = Guard(GuardSettings(), SUN).screen(DEEP, others, covariances, 5.0)
    assert (first.index, first.time_s, first.distance_m) == pytest.approx((1, 300, 20), abs=0.01)
    assert first.probability == pytest.approx(ncx2.cdf(0.25, 2, 4), rel=0.1)
    assert (second.index, second.probability) == (0, 0)
