import erfa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skyfield.api import load

from fsw.units import SECOND_NS
from sim.frames.epoch import SCALES, Epoch

NOON = Epoch.parse("2024-03-01T12:00:00Z")
LEAP = Epoch.parse("2016-12-31T23:59:60Z")
CENTURY_NS = 100 * 365 * 86_400 * SECOND_NS
epochs = st.one_of(
    st.integers(-CENTURY_NS + 10**18, CENTURY_NS).map(Epoch),
    st.integers(-40 * SECOND_NS, 40 * SECOND_NS).map(lambda ns: LEAP + ns),
)


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-01 12:00",
        " 2024-03-01t12:00:00.000z ",
        "2024-03-01T13:30:00+01:30",
        "2024-03-01 07:00:00 -0500",
        "2024-03-02T01:00+13",
        "2024-03-01 14:00 UTC+2",
        "2024-03-01T12:00:00,0 UTC",
        "2024-061T12:00:00",
        "2024:061:12:00:00",
        "20240301T120000Z",
        "2024/3/1 12:00",
        "1 Mar 2024 12:00:00.000",
        "01-MAR-2024 12:00",
        "March 1st, 2024 at 12:00 PM",
        "Fri, 01 Mar 2024 12:00:00 GMT",
        "A.D. 2024-Mar-01 12:00:00.0000",
        "JD 2460371.0",
        "MJD 60370.5",
        "2024-03-01T12:00:18 GPS",
        "2024-03-01T12:00:37 tai",
        "2024-03-01T12:01:09.184 (TT)",
        "2024-03-01T11:59:59.9999999999",
    ],
)
def test_usual_spellings_name_the_same_instant(text):
    assert Epoch.parse(text) == NOON


@pytest.mark.parametrize(
    "text", ["2024-03-25", "25 March 2024", "25/03/2024", "3/25/2024", "2024-085", "2024-03-24T24:00"]
)
def test_a_date_alone_is_its_midnight(text):
    assert Epoch.parse(text).iso() == "2024-03-25T00:00:00Z"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("01/02/2024", "ambiguous, as it could be 2024-02-01 or 2024-01-02"),
        ("1 Mar 24", "two-digit year"),
        ("2023-02-29", "day is out of range|must be in range"),
        ("2023-366", "no day 366"),
        ("2024-03-01T25:00", "no clock"),
        ("2024-03-01T23:59:60Z", "no leap second"),
        ("2016-12-31T23:59:60 TAI", "no leap second"),
        ("2024-03-01T00:00:00 EST", "only Z, an offset"),
        ("1 Mars 2024", "English name"),
        ("2500-01-01", "1900 to 2199"),
        ("JD 60370", "outside the years"),
        ("", "a year, a month and a day"),
    ],
)
def test_what_is_no_single_instant_is_refused_by_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        Epoch.parse(text)


@given(st.text("0123456789-:/.,+ TZJDMARPU²٣", max_size=30))
def test_any_text_is_read_or_refused_with_advice(text):
    try:
        epoch = Epoch.parse(text)
    except ValueError as error:
        assert "Write" in str(error)
    else:
        assert Epoch.parse(epoch.iso()) == epoch


def test_a_scale_in_the_text_wins_over_the_default():
    assert Epoch.parse("2024-03-01T12:00:18", "GPS") == NOON
    assert Epoch.parse("2024-03-01T12:00:00 UTC", "GPS") == NOON


def test_the_last_minute_of_2016_has_61_seconds():
    assert Epoch.parse("2017-01-01") - Epoch.parse("2016-12-31T23:59:00") == 61 * SECOND_NS
    assert Epoch.parse("2017-01-01T00:59:60+01:00") == LEAP
    assert (LEAP + SECOND_NS // 2).iso() == "2016-12-31T23:59:60.5Z"
    assert LEAP.iso("TAI") == "2017-01-01T00:00:36 TAI"
    assert LEAP.next_utc_midnight() == LEAP + SECOND_NS
    assert (LEAP + SECOND_NS).next_utc_midnight().iso() == "2017-01-02T00:00:00Z"


@given(epochs, st.sampled_from(SCALES))
def test_printing_and_reading_is_exact(epoch, scale):
    assert Epoch.parse(epoch.iso(scale)) == epoch


@pytest.mark.parametrize("year", [1975, 1999, 2016, 2024])
def test_tt_and_tdb_match_skyfield(year):
    theirs = load.timescale(builtin=True).utc(year, 4, 5, 6, 7, 8.9)
    ours = Epoch.parse(f"{year}-04-05T06:07:08.9")
    for scale, fraction, tolerance_s in (("TT", theirs.tt_fraction, 1e-9), ("TDB", theirs.tdb_fraction, 2e-5)):
        midnight, rest = ours.julian(scale)
        assert abs(midnight - theirs.whole + (rest - fraction)) * 86_400 < tolerance_s
    assert ours.tt_s == pytest.approx((theirs.whole - 2451545 + theirs.tt_fraction) * 86_400, abs=1e-6)


def test_utc_julian_dates_match_erfa_across_the_leap_second():
    seconds = np.array([-90_000, -40, -1, 0.5, 1.5, 40, 90_000])
    ours, theirs = LEAP.julian("UTC", seconds), erfa.taiutc(*LEAP.julian("TAI", seconds))
    assert np.abs(ours[0] - theirs[0] + (ours[1] - theirs[1])).max() * 86_400 < 1e-9
