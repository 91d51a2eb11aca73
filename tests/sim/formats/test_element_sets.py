import csv
import json

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load

from fsw.units import SECOND_NS
from sim.errors import InputError
from sim.formats.orbits import read_orbits
from sim.frames.dates import DAY_NS, calendar_day
from sim.frames.epoch import Epoch

TIMESCALE = load.timescale(builtin=True)


def gap_to_skyfield(track, satellite, epoch):
    day, time_ns = epoch.day_and_time()
    theirs = satellite.at(TIMESCALE.utc(*calendar_day(day).timetuple()[:3], 0, 0, time_ns / SECOND_NS))
    return np.linalg.norm(np.subtract(track.state_icrf(epoch), [theirs.position.m, theirs.velocity.m_per_s]), axis=1)


def state_at_start(path):
    track = read_orbits(path)[0]
    return [track.name, *np.hstack(track.state_icrf(track.start))]


@pytest.fixture
def stations(data):
    return (data / "formats/tle/celestrak_stations.3le").read_text().splitlines()


@pytest.fixture
def starlink(data):
    return data / "formats/omm/spacetrack_starlink_history.csv"


@pytest.mark.parametrize("sample", ["celestrak_science.3le", "celestrak_stations.3le"])
def test_tle_states_match_skyfield_gcrs(data, sample):
    path = data / "formats/tle" / sample
    lines, tracks = path.read_text().splitlines(), read_orbits(path)
    assert [track.name for track in tracks] == [line.strip() for line in lines[::3]]
    gaps = [
        gap_to_skyfield(track, EarthSatellite(one, two, ts=TIMESCALE), track.start + later_ns)
        for track, one, two in zip(tracks, lines[1::3], lines[2::3], strict=True)
        for later_ns in (0, DAY_NS)
    ]
    position_m, velocity_m_s = np.max(gaps, axis=0)
    print(f"{sample}: {position_m:.2f} m")
    assert position_m < 1 and velocity_m_s < 1e-3


def test_a_set_carried_over_a_leap_second_matches_skyfield_and_states_its_age(data):
    path = data / "formats/tle/spot5_history.tle"
    (track,), satellite = read_orbits(path), EarthSatellite(*path.read_text().splitlines()[-2:], ts=TIMESCALE)
    epoch = Epoch.parse("2006-01-02")
    assert gap_to_skyfield(track, satellite, epoch)[0] < 1
    assert "days from the epoch" in track.assumptions(epoch)[0]
    assert track.assumptions(track.start) == []


def test_a_history_of_omms_uses_the_nearest_set_as_its_own_tle_would(starlink):
    (track,) = read_orbits(starlink)
    assert (track.name, track.aliases) == ("STARLINK-30805", ("58214", "2023-170J"))
    rows = {row["EPOCH"]: row for row in csv.DictReader(starlink.read_text().splitlines())}
    for date, row in rows.items():
        satellite = EarthSatellite(row["TLE_LINE1"], row["TLE_LINE2"], ts=TIMESCALE)
        assert gap_to_skyfield(track, satellite, Epoch.parse(date) + -60 * SECOND_NS)[0] < 1


@pytest.mark.parametrize("name", ["celestrak_glonass", "spacetrack_nusat8"])
def test_kvn_and_xml_of_one_omm_agree(data, name):
    assert state_at_start(data / f"formats/omm/{name}.omm") == state_at_start(data / f"formats/omm/{name}.xml")


def test_a_table_saved_by_a_european_spreadsheet_or_as_json_agrees(starlink, tmp_path):
    rows = list(csv.DictReader(starlink.read_text().splitlines()))
    keys = ["OBJECT_NAME", *list(rows[0])[10:25]]
    lines = [
        ";".join(keys).title().replace("_", " "),
        *(";".join(row[k] for k in keys).replace(".", ",") for row in rows),
    ]
    (tmp_path / "a").write_text("sep=;\nMy satellites\n" + "\n;;;\n".join(lines))
    (tmp_path / "b").write_text(json.dumps(rows, indent=1))
    assert state_at_start(tmp_path / "a") == state_at_start(tmp_path / "b") == state_at_start(starlink)


def test_a_spreadsheet_error_in_the_first_column_drops_no_row(starlink, tmp_path):
    (tmp_path / "a").write_text(starlink.read_text().replace('"2.0"', "#N/A", 1))
    assert state_at_start(tmp_path / "a") == state_at_start(starlink)


def test_many_objects_and_their_histories_are_told_apart(data):
    swarm = read_orbits(data / "flight/tle/swarm_2026-05.3le")
    assert {track.name: len(track.sets) for track in swarm} == {"SWARM A": 25, "SWARM B": 25, "SWARM C": 25}
    assert len(read_orbits(data / "formats/omm/celestrak_many_objects.xml")) == 19
    (spot,) = read_orbits(data / "formats/tle/spot5_extra_lines.tle")
    assert (spot.name, len(spot.sets)) == ("27421", 3)


def test_a_bad_checksum_refuses_its_own_object_only(stations, tmp_path):
    stations[2] = stations[2].replace("51.6337", "51.6338")
    (tmp_path / "one").write_text("\n".join(stations[:3]))
    with pytest.raises(InputError, match="line 3: bad checksum: the line ends in 4, but its digits give 5"):
        read_orbits(tmp_path / "one")
    (tmp_path / "all").write_text("\n".join(stations))
    damaged, sound, *_ = read_orbits(tmp_path / "all")
    with pytest.raises(InputError, match="line 3: bad checksum"):
        damaged.state_icrf(sound.start)
    assert np.linalg.norm(sound.state_icrf(sound.start)[0]) > 6.6e6


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda lines: [" ".join(line.split()) for line in lines[:3]], "lost blanks"),
        (lambda lines: [lines[1], lines[5]], "different objects"),
        (lambda lines: lines[:2], "incomplete"),
        (lambda lines: [lines[0], lines[1].replace("26150.", "2615O."), lines[2]], "not in the columns"),
    ],
)
def test_mangled_lines_are_refused_by_cause(stations, tmp_path, damage, cause):
    (tmp_path / "a").write_text("\n".join(damage(stations)))
    with pytest.raises(InputError, match=cause):
        read_orbits(tmp_path / "a")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("SGP/SGP4", "DSST", 'theory "DSST" is not modelled'),
        ("TEME", "EME2000", "not EARTH and EME2000"),
        (".00037192", "1.2", "ECCENTRICITY: 1.2 is no Earth orbit"),
        ("65.5556", "1.1 [rad]", 'INCLINATION: the unit "rad"'),
        ("65.5556", "65,5556", "decimal point"),
    ],
)
def test_an_omm_that_sgp4_cannot_take_is_refused_by_name(data, tmp_path, old, new, cause):
    (tmp_path / "a").write_text((data / "formats/omm/celestrak_glonass.omm").read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_orbits(tmp_path / "a")


def test_a_decayed_satellite_is_refused(data):
    (track,) = (
        each for each in read_orbits(data / "formats/tle/vallado_sgp4_verification.tle") if each.name == "28872"
    )
    with pytest.raises(InputError, match=r"SGP4 cannot carry.*decayed"):
        track.state_icrf(track.start + 3600 * SECOND_NS)
