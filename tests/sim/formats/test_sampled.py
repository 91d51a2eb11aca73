"""States between the rows of SP3 and OEM files, checked against rows that were held back."""

import re

import numpy as np
import pytest

from fsw.units import SECOND_NS
from sim.errors import InputError
from sim.formats.orbits import read_orbits
from sim.frames import ephemeris
from sim.frames.convert import to_icrf
from sim.frames.epoch import Epoch

MINUTE_NS = 60 * SECOND_NS
START = Epoch.parse("2024-03-01")


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "orbit").write_text(text)
        return read_orbits(tmp_path / "orbit")

    return read


def worst(one, other, epochs):
    """The largest difference in position, and in velocity."""
    differences = [np.subtract(one.state_icrf(epoch), other.state_icrf(epoch)) for epoch in epochs]
    return np.linalg.norm(differences, axis=2).max(axis=0)


def circle(t_s):
    x, y = 7e6 * np.cos(1e-3 * t_s), 7e6 * np.sin(1e-3 * t_s)
    return np.array([x, y, 0, -1e-3 * y, 1e-3 * x, 0])


def segment(times_s, state=circle, name="a", centre="EARTH", frame="GCRF", scale="UTC", more=""):
    rows = (f"{(START + t * SECOND_NS).calendar()} {' '.join(f'{v / 1e3:.12f}' for v in state(t))}\n" for t in times_s)
    return (
        f"META_START\nOBJECT_NAME = {name}\nCENTER_NAME = {centre}\nREF_FRAME = {frame}\nTIME_SYSTEM = {scale}\n{more}"
        f"META_STOP\n{''.join(rows)}"
    )


def oem(*segments):
    return "CCSDS_OEM_VERS = 2.0\n" + "".join(segments)


def test_grace_fo_thinned_to_60_s_gives_back_the_rows_between(data, read):
    path = next(data.glob("flight/grace_fo/GFZOP*20240218*"))
    head, *records = path.read_text().split("\n*")
    (whole,), (thinned,) = read_orbits(path), read("\n*".join([head, *records[:200:2]]) + "\nEOF\n")
    position_m, velocity_m_s = worst(
        whole, thinned, [whole.start + (2 * k + 1) * MINUTE_NS // 2 for k in range(0, 99, 7)]
    )
    assert position_m < 0.05 and velocity_m_s < 1e-3


@pytest.mark.parametrize("sample", ["nga_gps_a_velocities.sp3", "ilrs_lageos2_c_utc.sp3", "grg_jason2_c_tai.sp3"])
def test_velocities_derived_from_positions_match_the_producer_s(data, read, sample):
    path = data / "formats/sp3" / sample
    stated, derived = read_orbits(path)[0], read(re.sub(r"(?m)^V.*\n", "", path.read_text()))[0]
    position_m, velocity_m_s = worst(stated, derived, [stated.start + k * 10 * MINUTE_NS for k in range(4)])
    assert position_m < 1e-6 and velocity_m_s < 5e-3
    assert any("only in m/s" in text for text in stated.assumptions(stated.start)) == ("jason2" in sample)


def test_artemis_as_flown_meets_horizons_about_the_moon(data):
    """Two producers, centres, frames and time scales: NASA/JSC about the Earth in UTC, JPL about the Moon in TDB."""
    (track,) = read_orbits(data / "flight/moon/artemis1_as_flown_2022-11-16_25d.oem")
    for row in (data / "flight/moon/artemis1_2022-11-29_24h_300s.csv").read_text().splitlines()[1::48]:
        date, *state_km = row.split(",")
        epoch = Epoch.parse(date, "TDB")
        position = track.state_icrf(epoch)[0] - ephemeris.state_icrf("moon", "earth", epoch, 0.0)[0][0]
        assert np.linalg.norm(position - 1e3 * np.array(state_km[:3], dtype=float)) < 500  # one second is 1 km


def test_a_whole_sp3_file_is_believed_over_its_header(data, read):
    text = (data / "formats/sp3/esoc_gps_a.sp3").read_text()
    track = read(text.replace("       8 __u+U", "      96 __u+U").replace("900.00000000", "300.00000000"))[0]
    assert track.state_icrf(track.start + 105 * MINUTE_NS)[0].any()
    assert track.aliases == ("01", "1")


def test_sp3_time_systems_are_shifted_or_refused(data, read):
    text = (data / "formats/sp3/mcc_glonass_b.sp3").read_text()
    assert read(text.replace("cc GPS", "cc BDT"))[0].start == Epoch.parse("2006-11-05T00:00:14 GPS")
    with pytest.raises(InputError, match='time system "GLO"'):
        read(text.replace("cc GPS", "cc GLO"))


def test_an_epoch_that_the_file_cannot_serve_is_refused_with_the_way_out(data):
    (iss,), (single,) = (read_orbits(data / "formats" / name) for name in ("oem/nasa_iss.oem", "opm/gcrf_gps_time.opm"))
    with pytest.raises(InputError, match="covers 2022-01-17T12:00:00Z to 2022-01-18T12:00:00Z"):
        iss.state_icrf(iss.start + -SECOND_NS)
    with pytest.raises(InputError, match=r'too far apart.*epoch = "2022-01-17T15:00:00Z"'):
        iss.state_icrf(iss.start + 200 * MINUTE_NS)
    with pytest.raises(InputError, match='Set epoch = "2006-06-02T23:59:46Z"'):
        single.state_icrf(single.start + SECOND_NS)


def test_sparse_samples_are_used_with_a_stated_doubt_that_covers_the_error(read):
    (track,) = read(oem(segment([0, 300])))
    epoch = START + 150 * SECOND_NS
    doubt_m = float(re.search(r"about (\d+) m", track.assumptions(epoch)[0])[1])
    assert 0.9 * doubt_m < np.linalg.norm(track.state_icrf(epoch)[0] - circle(150)[:3]) < 1.01 * doubt_m


def test_segments_are_never_interpolated_across(read):
    def after(t_s):
        return circle(t_s) + np.array([0, 0, 5 * (t_s - 600), 0, 0, 5])

    (track,) = read(oem(segment(range(0, 601, 60)), segment(range(600, 1201, 60), after), segment([2000, 2060])))
    for t_s, state in ((599, circle), (600, after), (601, after)):
        assert np.hstack(track.state_icrf(START + t_s * SECOND_NS)) == pytest.approx(state(t_s), abs=1e-4)
    with pytest.raises(InputError, match="nearest segment covers 2024-03-01T00:10:00Z to 2024-03-01T00:20:00Z"):
        track.state_icrf(START + 1300 * SECOND_NS)


def test_a_manoeuvre_inside_a_segment_does_not_spoil_the_steps_near_it(read):
    def kicked(t_s):
        return circle(t_s) + (t_s > 630) * np.array([0, 0, 50 * (t_s - 630), 0, 0, 50])

    (track,) = read(oem(segment(range(0, 1201, 60), kicked)))
    assert np.hstack(track.state_icrf(START + 500 * SECOND_NS)) == pytest.approx(circle(500), abs=1e-3)


def test_objects_useable_spans_and_a_change_of_centre(read):
    useable = "USEABLE_START_TIME = 2024-061T00:01:00\n"
    one, two = read(oem(segment([0, 60, 120], more=useable), segment([0], name="b"), segment([180], centre="Moon")))
    assert (one.name, one.start, two.name, two.start) == ("a", START + MINUTE_NS, "b", START)
    moon = np.hstack(ephemeris.state_icrf("moon", "earth", START, 180.0))[0]
    assert np.hstack(one.state_icrf(START + 3 * MINUTE_NS)) == pytest.approx(moon + circle(180), abs=1e-2)


def test_rows_around_and_in_the_leap_second_are_evenly_spaced(read):
    dates = ["2016-366T23:59:58", "2016-366T23:59:59", "2016-366T23:59:60", "2017-001T00:00:00", "2017-001T00:00:01"]
    rows = "".join(f"{date} {7000 + k} 0 0 1 0 0\n" for k, date in enumerate(dates))
    (track,) = read(oem(segment([]) + rows))
    assert np.hstack(track.state_icrf(Epoch.parse("2016-12-31T23:59:60.5"))) == pytest.approx(
        [7002500, 0, 0, 1000, 0, 0]
    )


def test_an_xml_oem_is_read_with_its_units(data, read):
    text = (data / "formats/oem/ccsds_mgs_covariance.xml").read_text().replace("MARS BARYCENTER", "MOON")
    text = re.sub("<USEABLE.*", "", text).replace("J2000", "ICRF").replace("<X>2789.6", '<X units="m">2789600')
    (track,) = read(text)
    assert np.hstack(track.state_icrf(track.start)) == pytest.approx([2789600, -280e3, -1746800, 4730, -2500, -1040])
    assert len(track.arcs[0].times_ns) == 4


def test_a_frame_epoch_freezes_the_frame_of_date(data):
    (track,) = read_orbits(data / "formats/opm/ccsds_covariance.xml")
    expected_m, _ = to_icrf("tod", Epoch.parse("1998-12-18T14:28:15.1172"), [6503514, 1239647, -717490], np.zeros(3))
    assert track.start == Epoch.parse("1996-12-18T14:28:15.1172")
    assert track.state_icrf(track.start)[0] == pytest.approx(expected_m, abs=1e-6)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"frame": "RTN"}, 'line 5, REF_FRAME: the frame "RTN" is not modelled'),
        ({"scale": "MET"}, 'line 6, TIME_SYSTEM: the time scale "MET" is not modelled'),
        ({"centre": "MOON", "frame": "ITRF2014"}, "turns with the Earth, but the centre is the Moon"),
        ({"more": "STOP_TIME = 2024-03-01T00:02:00\n"}, "truncated: its states end at 2024-03-01T00:01:00Z"),
    ],
)
def test_metadata_that_cannot_hold_is_refused_by_name(read, change, cause):
    with pytest.raises(InputError, match=cause):
        read(oem(segment([0, 60], **change)))
