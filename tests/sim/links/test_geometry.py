import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from skyfield.api import load, wgs84

from sim.frames.ephemeris import state_icrf
from sim.frames.epoch import Epoch
from tests.rig import GM, probe

C = 299_792_458
TALKER = {"sends": 1, "period": 5, "logs": False}
QUIET = {"period": 600, "logs": False}
DELFT = {"name": "delft", "latitude": "52 deg", "longitude": "4.4 deg", "elevation_mask": "10 deg", "software": "idle"}


def times(flown, *fates):
    return np.array(sorted(row["t"] for row in flown.rows("packets") if row["fate"] in fates))


def test_occultation_matches_the_tangent_angles_of_two_circles(rig):
    low, high = probe("a", 0, TALKER, orbit={"a": 7e6}), probe("b", 0, QUIET, orbit={"a": 2e7})
    flown = rig.fly(
        low, high, links={"topology": "full", "occultation": "earth"}, duration="2 h", record={"packets": True}
    )
    limit = math.acos(6378137 / 7e6) + math.acos(6378137 / 2e7)
    rate = math.sqrt(GM / 7e6**3) - math.sqrt(GM / 2e7**3)
    hidden = times(flown, "occulted")
    assert hidden.tolist() == [t for t in range(0, 7201, 5) if limit < rate * t < math.tau - limit]


def test_light_time_is_distance_over_c(rig):
    low, high = probe("a", 0, TALKER, orbit={"a": 7e6}), probe("b", 0, QUIET, orbit={"a": 3e8})
    flown = rig.fly(low, high, links={"topology": "full", "light_time": True}, record={"packets": True})
    assert flown.rows("packets")[0]["arrival"] == pytest.approx(2.93e8 / C, abs=1e-8)


def test_ground_passes_match_skyfield(rig):
    keys = {"duration": "5 h", "record": {"packets": True, "every": 10}, "ground_station": [DELFT]}
    orbit = {"a": "7000 km", "i": "50 deg", "raan": "110 deg"}
    flown = rig.fly(probe("a", 0, TALKER | {"period": 10, "to": "delft"}, orbit=orbit), **keys)
    states = flown.states()
    site = wgs84.latlon(52, 4.4).at(load.timescale().utc(2024, 3, 1, 0, 0, states[:, 0]))
    above = wgs84.latlon(52, 4.4, 1000).at(site.t).position.m - site.position.m
    sight = states[:, 1:4] - site.position.m.T
    elevation = np.degrees(np.arcsin((sight * above.T / 1000).sum(axis=1) / np.linalg.norm(sight, axis=1)))
    assert 20 < (elevation > 10).sum() < len(states) / 4
    assert times(flown, "below-mask").tolist() == states[elevation < 10, 0].tolist()


def test_the_moon_hides_an_orbiter_from_the_earth(rig):
    station = DELFT | {"elevation_mask": "-90 deg"}
    orbiter = probe("a", 0, TALKER | {"period": 10, "to": "delft"}, orbit={"a": "2000 km", "i": "20 deg"})
    keys = {"duration": "3 h", "record": {"packets": True, "every": 10}, "ground_station": [station]}
    flown = rig.fly(orbiter, world={"body": "moon"}, **keys)
    states = flown.states()
    site = wgs84.latlon(52, 4.4).at(load.timescale().utc(2024, 3, 1, 0, 0, states[:, 0])).position.m.T
    sight = state_icrf("earth", "moon", Epoch.parse("2024-03-01"), states[:, 0])[0] + site - states[:, 1:4]
    radius, distance = np.linalg.norm(states[:, 1:4], axis=1), np.linalg.norm(sight, axis=1)
    off_centre = np.arccos(-(sight * states[:, 1:4]).sum(axis=1) / (radius * distance))
    hidden = states[off_centre < np.arcsin(1737400 / radius), 0]
    assert len(hidden) > 100
    assert times(flown, "occulted").tolist() == hidden.tolist()
    first = flown.rows("packets", fate="delivered")[0]
    assert first["arrival"] - first["t"] == pytest.approx(distance[round(first["t"] / 10)] / C, abs=1e-5)


def test_range_limited_links_follow_the_swarm_as_brute_force_says(rig):
    swarm = probe("a", 0, TALKER | {"period": 60}, count=30, place={"shape": "cloud", "radius": "1 km"})
    burns = [{"spacecraft": "a-7", "at": 600, "duration": 20, "direction": [1, 0, 1]}]
    keys = {"duration": "50 min", "record": {"packets": True}, "burn": burns}
    flown = rig.fly(swarm, links={"topology": "range", "range": "900 m"}, **keys)
    tracks = np.array([flown.states(f"a-{k + 1}")[:, 1:4] for k in range(30)])
    expected = {
        (60.0 * step, f"a-{i + 1}", f"a-{j + 1}")
        for step in range(51)
        for i, j in np.argwhere(cdist(tracks[:, step], tracks[:, step]) <= 900)
        if i != j
    }
    assert {(row["t"], row["sender"], row["receiver"]) for row in flown.rows("packets")} == expected
    assert len({link[1:] for link in expected if link[0] == 0}) > 2 * sum(link[0] == 3000 for link in expected)
