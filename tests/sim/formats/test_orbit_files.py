"""Every sample file, clean, as people save it, and damaged."""

import gzip
import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sim.errors import InputError
from sim.formats.orbits import read_orbits
from sim.formats.text import read_text
from sim.frames.convert import to_icrf
from sim.frames.epoch import Epoch

# Objects, the first one's name, its first epoch, its frame and its position in km, all as the file states them.
STATES = {
    "sp3/code_mgex_c.sp3": (81, "G01", "2018-05-06 GPS", "itrf", (21763.265041, 12282.864667, 9287.201390)),
    "sp3/esoc_gps_a.sp3": (26, "G01", "2002-08-20 GPS", "itrf", (-2024.621442, -22231.085127, 14525.484395)),
    "sp3/grg_jason2_c_tai.sp3": (1, "L27", "2008-08-30 21:00 TAI", "itrf", (4568.999996, -1248.011684, -6092.098073)),
    "sp3/ilrs_lageos2_c_utc.sp3": (1, "L52", "2016-03-13", "itrf", (2505.232029, -10564.815741, -5129.314404)),
    "sp3/mcc_glonass_b.sp3": (3, "R03", "2006-11-05 GPS", "itrf", (2779.419520, 24620.606476, 5869.048143)),
    "sp3/nga_gps_a_velocities.sp3": (31, "G01", "2019-01-01 GPS", "itrf", (1514.993735, -16107.034277, -21171.925529)),
    "sp3/spec_example_d.sp3": (7, "G01", "2001-08-08 GPS", "itrf", (-11044.8058, -10475.67235, 21929.4182)),
    "oem/anise_lro_covariance.oem": (1, "LUNAR", "2024-01-01", "eme2000", (-197.253745, 1098.651792, -1456.501883)),
    "oem/geo_icrf_60s.oem": (1, "TEST_OBJ", "2020-06-01 12:00", "icrf", (42002.4357263, -3700.4840489, -58.8488241)),
    "oem/gmat_leo_v1.oem": (1, "Code500Sat", "2015-04-28", "eme2000", (1173.563755, -77.198143, -6842.178628)),
    "oem/nasa_iss.oem": (1, "ISS", "2022-01-17 12:00", "eme2000", (545.284044, 4217.45742, 5288.8099333)),
    "oem/orekit_iss_gcrf.oem": (1, "ISS", "2017-101T22:31:43.121856", "icrf", (2906.275218, 4076.358069, 4561.363661)),
    "opm/ccsds_covariance.opm": (1, "OSPREY 5", "1998-12-18T14:28:15.1172", "tod", (6503.514, 1239.647, -717.49)),
    "opm/ccsds_manoeuvres_tod.opm": (1, "EUTELSAT W4", "2006-06-03", "tod", (6655.9942, -40218.5751, -82.9177)),
    "opm/ccsds_manoeuvres_v2.xml": (1, "EUTELSAT W4", "2006-06-03", "tod", (6655.9942, -40218.5751, -82.9177)),
    "opm/ccsds_rtn_covariance.opm": (1, "EUTELSAT W4", "2006-06-03", "tod", (6655.9942, -40218.5751, -82.9177)),
    "opm/ccsds_simple_itrf.opm": (1, "GODZILLA 5", "1998-12-18T14:28:15.1172", "itrf", (6503.514, 1239.647, -717.49)),
    "opm/gcrf_gps_time.opm": (1, "EUTELSAT W4", "2006-06-03 GPS", "icrf", (6655.9942, -40218.5751, -82.9177)),
}
OTHER_WORLDS = {
    "ccsds_mgs_covariance.xml": "MARS BARYCENTER",
    "ccsds_mgs_multisegment.oem": "MARS BARYCENTER",
    "ndm_cassini.xml": "Saturn",
}
ONE_OF_EACH = [
    "sp3/ilrs_lageos2_c_utc.sp3",
    "sp3/esoc_gps_a.sp3",
    "oem/nasa_iss.oem",
    "opm/ccsds_manoeuvres_tod.opm",
    "opm/ccsds_covariance.xml",
    "omm/spacetrack_nusat8.omm",
    "omm/celestrak_glonass.xml",
    "omm/spacetrack_starlink_history.csv",
    "tle/celestrak_stations.3le",
]
SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "lower case": lambda text: text.lower().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def first_states(path):
    return [
        (track.name.upper(), track.start, *np.hstack(track.state_icrf(track.start))) for track in read_orbits(path)[:2]
    ]


@pytest.mark.parametrize("sample", STATES)
def test_a_sample_loads_in_its_own_frame_and_time_scale(data, sample):
    count, name, date, frame, position_km = STATES[sample]
    tracks = read_orbits(data / "formats" / sample)
    assert len(tracks) == count and tracks[0].name.startswith(name)
    assert tracks[0].start == Epoch.parse(date)
    assert tracks[0].centre == ("moon" if "lro" in sample else "earth")
    expected_m, _ = to_icrf(frame, tracks[0].start, 1e3 * np.array(position_km), np.zeros(3))
    assert tracks[0].state_icrf(tracks[0].start)[0] == pytest.approx(expected_m, abs=1e-3)


def test_every_orbit_file_gives_bound_orbits_or_is_refused_by_name(data):
    patterns = ("formats/sp3/*", "formats/o?m/*", "formats/tle/*", "flight/*/*.sp3", "flight/*/*.oem", "flight/*/*.?le")
    paths = [path for pattern in patterns for path in data.glob(pattern)]
    assert len(paths) >= 51
    for path in paths:
        if path.name in OTHER_WORLDS:
            with pytest.raises(InputError, match=f'CENTER_NAME: the centre "{OTHER_WORLDS[path.name]}" is not'):
                read_orbits(path)
            continue
        for track in read_orbits(path):
            if not track.name.startswith("3333"):  # Vallado's deliberately broken sets
                position, velocity = track.state_icrf(track.start)
                gm = 4.9028e12 if track.centre == "moon" else 3.986e14
                assert 0.02 < velocity @ velocity * np.linalg.norm(position) / gm < 2, (path, track.name)


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("sample", ONE_OF_EACH)
def test_a_file_as_people_save_it_gives_the_same_states(data, tmp_path, sample, way):
    clean, saved = data / "formats" / sample, tmp_path / "órbita copy.txt"
    saved.write_bytes(SAVED[way](clean.read_text()))
    assert first_states(saved) == first_states(clean)


@pytest.mark.parametrize(("name", "encoding"), [("Ørsted é", "cp1252"), ("Ørsted é", "utf-8"), ("Метеор", "utf-16")])
def test_a_name_keeps_its_accents(data, tmp_path, name, encoding):
    text = (data / "formats/opm/ccsds_simple_itrf.opm").read_text().replace("GODZILLA 5", name)
    (tmp_path / "a").write_bytes(text.encode(encoding))
    assert read_orbits(tmp_path / "a")[0].name == name


@pytest.mark.parametrize(("name", "encoding"), [("Метеор", "cp1251"), ("ひまわり", "shift_jis"), ("Pléiades", "cp850")])
def test_a_code_page_that_cannot_be_told_is_refused_only_where_the_letters_matter(data, tmp_path, name, encoding):
    clean = data / "formats/opm/ccsds_simple_itrf.opm"
    (tmp_path / "a").write_bytes(clean.read_text().replace("GODZILLA 5", name).encode(encoding))
    with pytest.raises(InputError, match=r"the name .*unknown code page"):
        read_orbits(tmp_path / "a")
    with pytest.raises(InputError, match=r"line \d+: .*unknown code page"):
        read_text(tmp_path / "a")
    (tmp_path / "a").write_bytes(f"# {name}".encode(encoding))
    assert read_text(tmp_path / "a").startswith("# ")
    (tmp_path / "a").write_bytes(f"{clean.read_text()}\nUSER_DEFINED_NOTE = {name}".encode(encoding))
    assert first_states(tmp_path / "a") == first_states(clean)


@pytest.mark.parametrize("share", [0.3, 0.62, 0.97])
@pytest.mark.parametrize("sample", [name for name in ONE_OF_EACH if not name.endswith((".opm", ".omm"))])
def test_a_truncated_file_is_refused(data, tmp_path, sample, share):
    text = (data / "formats" / sample).read_text()
    (tmp_path / "cut").write_text(text[: int(share * len(text))])
    with pytest.raises(InputError, match="truncated"):
        for track in read_orbits(tmp_path / "cut"):
            track.state_icrf(track.start)


@pytest.mark.parametrize(
    ("sample", "last"),
    [
        ("opm/ccsds_simple_itrf.opm", "Y_DOT"),
        ("opm/ccsds_simple_itrf.opm", "DRAG_CO"),
        ("omm/celestrak_glonass.omm", "156.1614\n"),
        ("oem/nasa_iss.oem", "-0.4517"),
        ("oem/nasa_iss.oem", "META_STOP"),
        ("oem/anise_lro_covariance.oem", "0.166511"),
        ("sp3/ilrs_lageos2_c_utc.sp3", "-41990.50"),
        ("sp3/ilrs_lageos2_c_utc.sp3", "3449.339250 999999.999999\n"),
    ],
)
def test_a_file_cut_at_an_awkward_place_is_refused(data, tmp_path, sample, last):
    text = (data / "formats" / sample).read_text()
    (tmp_path / "cut").write_text(text[: text.index(last) + len(last)])
    with pytest.raises(InputError, match="truncated"):
        read_orbits(tmp_path / "cut")


@pytest.mark.parametrize("sample", ONE_OF_EACH)
@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.floats(0, 1), st.integers(0, 12), st.sampled_from(["", " ", "\n", "-", "9e99", "nan", "0", "=", "<", '"', "é"])
)
def test_damage_never_ends_in_a_traceback(data, tmp_path, sample, share, length, filler):
    text = (data / "formats" / sample).read_text()
    at = int(share * min(len(text), 2500))
    (tmp_path / "bad").write_text(text[:at] + filler + text[at + length :], encoding="utf-8")
    try:
        assert all(np.isfinite(row[2:]).all() for row in first_states(tmp_path / "bad"))
    except InputError as error:
        assert str(error).startswith(str(tmp_path / "bad"))


BOMB = '<?xml version="1.0"?><!DOCTYPE oem [<!ENTITY a0 "ha">{}]><oem>&a9;</oem>'.format(
    "".join(f'<!ENTITY a{k + 1} "{f"&a{k};" * 10}">' for k in range(9))
)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (BOMB.encode(), "DOCTYPE or entities"),
        (b"<a>" * 100_000, "nests over 64"),
        (b'[{"a":' * 100_000, "bad JSON"),
        (b"CCSDS_OPM_VERS = 2.0\n" + b"X=1\n" * 200_000, "limit of 200,000 keywords"),
        (b"", "the file is empty"),
        (b"Dear diary", "no orbit format"),
        (b"<html><body>Please log in</body></html>", "holds no orbit"),
        (b"CCSDS_CDM_VERS = 1.0", "this is a CCSDS CDM"),
        (b"PK\x03\x04....", "zip archive"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (gzip.compress(b"some text" * 100)[:-10], "gzip file is truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_orbit_file_is_refused_by_cause(tmp_path, content, cause):
    (tmp_path / "a.oem").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_orbits(tmp_path / "a.oem")


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=re.escape("a.sp3: no such file")):
        read_text(tmp_path / "a.sp3")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)


def test_the_size_limit_holds_for_plain_and_for_packed_files(tmp_path):
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(2**30)
    with pytest.raises(InputError, match="limit of 256 MiB"):
        read_orbits(tmp_path / "huge")
    (tmp_path / "packed").write_bytes(gzip.compress(b" " * 2**22))
    with pytest.raises(InputError, match="limit of 1 MiB"):
        read_text(tmp_path / "packed", max_bytes=2**20)
