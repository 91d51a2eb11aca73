import math

import pytest

from tests.rig import G0, GM, THRUSTER, burn, craft

LEADER = {"orbit": {"a": "7000 km", "i": "50 deg"}}
LINE = {"name": "a", "count": 3, "dry_mass": 5.7, "fuel": 0.3, "thruster": THRUSTER}
LINE |= {"station": {"shape": "line", "spacing": 200}}


def test_a_head_on_pass_between_two_records_is_found(rig):
    one = craft("a", orbit={"a": 7e6, "mean_anomaly": "-20 deg"})
    other = craft("b", orbit={"a": 7e6 + 100, "i": "180 deg", "mean_anomaly": "-20 deg"})
    flown = rig.fly(one, other, duration="10 min", record={"every": "10 min"}, require={"min_separation": 500})
    assert flown.run.metrics["min_separation_m"] == pytest.approx(100, abs=0.01)
    assert f"t = {math.radians(20) / math.sqrt(GM / 7e6**3):.1f} s" in flown.verdict("min_separation")["detail"]
    assert not flown.run.passed


def test_separation_can_be_required_after_a_time(rig):
    keys = {"burn": [burn(0, 12, (0, 0, 1), frame="rtn")], "require": {"min_separation": {"distance": 40, "after": 50}}}
    flown = rig.fly(craft(), craft("b"), **keys)
    assert flown.run.metrics["min_separation_m"] == 0
    assert flown.verdict("min_separation")["value"] == pytest.approx(44, abs=0.1)
    assert flown.run.passed


@pytest.mark.parametrize(("floor", "passed"), [(0.298, True), (0.299, False)])
def test_fuel_floor(rig, floor, passed):
    verdict = rig.fly(craft(), burn=[burn(0, 10)], require={"min_fuel": floor}).verdict("min_fuel")
    assert (verdict["passed"], verdict["value"]) == (passed, pytest.approx(0.3 - 5 / (285 * G0)))


@pytest.mark.parametrize(("about", "error_m"), [("leader", 30), ("centre", 0)])
def test_formation_error_about_the_leader_or_the_centre(rig, about, error_m):
    shifted = LINE | {"place": {"shape": "line", "spacing": 200, "offset": [0, 30, 0]}}
    flown = rig.fly(shifted, leader=LEADER, require={"formation_error": {"below": 10, "about": about}})
    assert flown.verdict("formation_error")["value"] == pytest.approx(error_m, abs=0.01)
    assert flown.run.passed == (error_m < 10)


def test_a_requirement_that_was_never_judged_fails(rig):
    assert not rig.fly(LINE, leader=LEADER, require={"formation_error": {"below": 10, "after": "1 d"}}).run.passed


@pytest.mark.parametrize(("within", "passed"), [(60, True), (30, False)])
def test_recovery_is_timed_from_the_last_fault(rig, within, passed):
    """Out at 1/12 m/s for 100 s and back again, so it is within 2 m after 176 s."""
    out, back = (0, 0, 1), (0, 0, -1)
    burns = [burn(t, s, way, "a-2", "rtn") for t, s, way in [(0, 1, out), (100, 2, back), (201, 1, out)]]
    fault = {"kind": "radio-dead", "target": "a-1", "at": 0, "duration": 130}
    require = {"recovery": {"below": 2, "within": within}}
    verdict = rig.fly(LINE, leader=LEADER, burn=burns, fault=[fault], require=require, duration=300).verdict("recovery")
    assert (verdict["passed"], verdict["value"]) == (passed, pytest.approx(47, abs=2))


def test_own_checks_judge_truth_and_cannot_change_it(rig):
    keys = {"burn": [burn(20, 10)]}
    flown = rig.fly(craft(), require={"checks": ["probes:meddles", "probes:stays_fuelled"]}, **keys)
    assert flown.verdict("probes:meddles")["passed"]
    assert flown.verdict("probes:stays_fuelled")["detail"] == "It failed at t = 26.0 s: a is low"
    assert flown.run.digest == rig.fly(craft(), **keys).run.digest
