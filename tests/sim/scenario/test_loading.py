import math

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import sim
from sim.scenario import export
from sim.scenario.shipped import shipped
from tests.rig import GM, burn, craft, probe

LEADER = {"orbit": {"a": "7000 km", "i": "50 deg"}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"spacecraft.a.dry_mas": 1}, ['spacecraft "a", dry_mas', 'Did you mean "dry_mass"']),
        ({"duration": "3 kg"}, ['duration = "3 kg"', '"10 min"']),
        ({"spacecraft.a.dry_mass": 0}, ["dry_mass = 0", "above 0 kg"]),
        ({"spacecraft.a.fuel": math.nan}, ["fuel = NaN", "finite"]),
        ({"spacecraft.a.orbit.a": 6828}, ['spacecraft "a", orbit.a = 6828', "inside the Earth", '"6828 km"']),
        ({"spacecraft.a.orbit.e": 0.5}, ["orbit.e", "inside the Earth"]),
        ({"spacecraft.a.orbit.i": 50}, ["orbit.i = 50", '"50 deg"']),
        ({"spacecraft.a.orbit": {"position": [7000, 0, 0], "velocity": [0, 7, 0]}}, ["orbit.position", "metres"]),
        ({"spacecraft.a.orbit": {"position": [7e6, 0], "velocity": [0, 7, 0]}}, ["orbit.position", "too short"]),
        ({"spacecraft.a.orbit": {"file": "gone.sp3"}}, ["orbit.file", "gone.sp3"]),
        ({"spacecraft.b.name": "a"}, ["name", "duplicate"]),
        ({"spacecraft.a.count": 2, "spacecraft.b.name": "a-2"}, ['"a-2"', "duplicate"]),
        ({"spacecraft.a.count": 10**9}, ["count", "100000"]),
        ({"spacecraft.a.software": "idel"}, ["software", 'Did you mean "idle"']),
        ({"spacecraft.a.software": "nowhere:Agent"}, ["software", "nowhere.py"]),
        ({"spacecraft.a.software": "probes:Brownout"}, ["software", "fsw.Agent"]),
        ({"spacecraft.b.settings.period": "1 m"}, ['spacecraft "b", settings.period', "converted to s"]),
        ({"spacecraft.b.settings.perod": 1}, ["settings.perod", '"period"']),
        ({"spacecraft.a.station": {"shape": "line", "spacing": 5}}, ["station", "[leader]"]),
        ({"world.body": "moon", "spacecraft.a.gnss": {}}, ["gnss", "Earth orbit only"]),
        ({"world.gravity": {"model": "egm96", "degree": 500}}, ["world.gravity.degree = 500", "120"]),
        ({"world.gravity": "grgm1200a"}, ["world.gravity", "earth"]),
        ({"world": {"body": "moon", "drag": {}}}, ["world.drag", "only the Earth"]),
        ({"epoch": "01/02/2024"}, ["epoch"]),
        ({"links.topology": "rign"}, ["links.topology", '"ring"']),
        ({"links.loss": 5}, ["links.loss = 5", "at most 1"]),
        ({"links.edges": [["a", "c"]]}, ["links.edges[0]", '"c"']),
        ({"burn": [burn(1, 5), burn(3, 1)]}, ["burn 2, at", "burn 1 runs until 6 s"]),
        ({"burn": [burn(1, 5, (0, 0, 0))]}, ["burn 1, direction"]),
        ({"burn": [burn(1, "1 ms")], "spacecraft.a.thruster.min_on_time": "20 ms"}, ["duration", "min_on_time"]),
        ({"fault": [{"kind": "thruster-ded", "target": "a", "at": 1}]}, ["fault 1, kind", '"thruster-dead"']),
        ({"fault": [{"kind": "hang", "target": "a"}]}, ["fault 1, at"]),
        ({"fault": [{"kind": "fuel-leak", "target": "a", "at": 1, "flw": 1}]}, ["fault 1, flw", '"flow"']),
        ({"command": [{"spacecraft": "a", "at": 1, "name": "readmit"}]}, ["command 1, arguments.member"]),
        ({"record.every": "1 ns"}, ["record.every", "limit"]),
        ({"format_version": 2}, ["newer"]),
    ],
)
def test_bad_input_names_the_file_the_key_and_the_fix(rig, changes, words):
    with pytest.raises(sim.InputError) as refusal:
        sim.load(rig.write(craft("a"), probe("b", 100)), changes)
    assert "\n" not in str(refusal.value)
    for word in ["case.toml", *words]:
        assert word in str(refusal.value)


def test_broken_toml_names_the_line(tmp_path):
    (tmp_path / "bad.toml").write_text('name = "x"\nduration = 1 d\n')
    with pytest.raises(sim.InputError, match=r"line 2.*need quotes"):
        sim.load(tmp_path / "bad.toml")


KEYS = ["duration", "epoch", "world", "world.gravity", "links", "links.edges", "leader", "burn", "fault", "require"]
KEYS += [
    f"spacecraft.0.{key}" for key in ("name", "orbit", "orbit.e", "place", "count", "thruster", "software", "clock")
]
LEAVES = st.one_of(st.booleans(), st.integers(-5, 5), st.floats(), st.sampled_from(["", "a", "1 km", "ring", "a:b"]))
WORDS = st.sampled_from(["a", "file", "model", "shape", "radius", "orbit", "kind", "target", "at", "position"])
VALUES = st.recursive(LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3))


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(KEYS), VALUES)
def test_any_value_loads_or_is_refused_cleanly(rig, key, value):
    try:
        assert sim.load(rig.write(craft()), {key: value}).spacecraft
    except sim.InputError as error:
        assert "case.toml" in str(error)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(rig, encoding):
    path = rig.write(craft("Sørine"))
    path.write_bytes(path.read_text("utf-8").replace("50 deg", "50°").replace("\n", "\r\n").encode(encoding))
    scenario = sim.load(path)
    assert scenario.spacecraft[0].name == "Sørine"
    assert scenario.document.spacecraft[0].orbit.i == pytest.approx(math.radians(50))


def test_elements_give_the_closed_form_state(rig):
    speed = math.sqrt(GM / 7e6)
    expected = [7e6, 0, 0, 0, speed * math.cos(math.radians(50)), speed * math.sin(math.radians(50))]
    assert sim.load(rig.write(craft())).spacecraft[0].state == pytest.approx(expected, abs=1e-6)


def test_a_ring_keeps_its_radius_without_fuel(rig):
    ring = {"name": "c", "count": 6, "dry_mass": 1, "station": {"shape": "ring", "radius": "300 m"}}
    flown = rig.fly(ring, leader=LEADER, duration="100 min")
    leader = np.array([[row[axis] for axis in "xyz"] for row in flown.rows("leader")])
    for k in range(1, 7):
        assert np.linalg.norm(flown.states(f"c-{k}")[:, 1:4] - leader, axis=1) == pytest.approx(300, abs=0.5)


def test_a_long_line_follows_the_orbit(rig):
    flown = rig.fly(craft(count=3, place={"shape": "line", "spacing": "1000 km"}), duration="100 min")
    gaps = np.linalg.norm(flown.states("a-1")[:, 1:4] - flown.states("a-2")[:, 1:4], axis=1)
    assert gaps == pytest.approx(2 * 7e6 * math.sin(1 / 14), abs=0.1)


@pytest.mark.parametrize(
    ("links", "heard"),
    [
        ({}, ["", "", "", ""]),
        ({"topology": "chain"}, ["b", "ac", "bd", "c"]),
        ({"topology": "ring"}, ["bd", "ac", "bd", "ac"]),
        ({"topology": "ring", "one_way": True}, ["d", "a", "b", "c"]),
        ({"topology": "star"}, ["bcd", "a", "a", "a"]),
        ({"topology": "full"}, ["bcd", "acd", "abd", "abc"]),
        ({"topology": "range", "range": "250 m"}, ["bc", "acd", "abd", "bc"]),
        ({"edges": [["a", "d"]]}, ["d", "", "", "a"]),
    ],
)
def test_topologies_carry_packets_where_they_say(rig, links, heard):
    flown = rig.fly(*(probe(name, 100 * k, {"sends": 1}) for k, name in enumerate("abcd")), links=links)
    assert ["".join(sorted({packet[0] for packet in flown.heard(name)})) for name in "abcd"] == heard


def test_a_file_with_many_objects_starts_a_swarm(rig, data):
    orbit = {"file": str(data / "flight/tle/mms_2026-05.3le"), "object": "*"}
    scenario = sim.load(rig.write(craft("mms", orbit=orbit)), {"epoch": "2026-05-25"})
    assert len(scenario.groups["mms"]) == 4
    assert all("MMS" in member.name for member in scenario.spacecraft)


@pytest.mark.parametrize("name", shipped())
def test_a_shipped_scenario_survives_being_saved(name, tmp_path):
    scenario = sim.load(name)
    again = sim.load(export.save(scenario, tmp_path))
    assert [member.state for member in again.spacecraft] == [member.state for member in scenario.spacecraft]
    assert export.as_json(again) == export.as_json(scenario)
