import numpy as np
import pytest

from sim.report.sections.motion import MOST_POINTS

CENTIMETRE = 0.01


def positions(view):
    """By spacecraft, instant and axis. The axes of a relative view are along-track, cross-track and radial."""
    return view["positions"].reshape(3, len(view["names"]), -1).transpose(1, 2, 0)


def test_offsets_from_the_leader_are_those_that_were_flown(flight):
    (view,) = flight({"a": (10, 200, -30)}, leader=True).report().widgets["Motion"]
    assert view["axes"] == ["Along-track (m)", "Cross-track (m)", "Radial (m)"]
    np.testing.assert_allclose(positions(view)[0], [[200, -30, 10]] * 101, atol=CENTIMETRE)


def test_a_distant_relay_gets_an_inertial_view_and_does_not_move_the_centre(flight):
    near, far = flight({"a": (0, 100, 0), "relay": (3e7, 0, 0), "b": (0, 300, 0)}).report().widgets["Motion"]
    assert (near["names"], far["names"]) == (["a", "b"], ["a", "relay", "b"])
    np.testing.assert_allclose(positions(near)[:, -1], [[-100, 0, 0], [100, 0, 0]], atol=CENTIMETRE)


@pytest.mark.parametrize("offsets", [{"a": (0, 0, 0)}, {"a": (0, 0, 0), "b": (-7e6, 7e6, 0)}])
def test_spacecraft_alone_or_far_apart_are_shown_about_the_body(flight, offsets):
    (view,) = flight(offsets).report().widgets["Motion"]
    assert view["bodyRadius"] == pytest.approx(6378, abs=1)
    np.testing.assert_allclose(np.linalg.norm(positions(view), axis=2), 7000, rtol=1e-6)


def test_a_long_run_is_not_joined_up_and_its_last_orbits_are_shown_in_detail(flight):
    page = flight({"a": (0, 0, 0)}, duration_s=60 * 86400, every_s=300, chunk_rows=5000).report()
    whole, last = page.widgets["Motion"]
    assert (whole["joined"], last["joined"]) == (False, True)
    assert (whole["captions"][0], whole["captions"][-1]) == ("00:00:00", "60 d 00:00:00")
    assert last["captions"][-2:] == ["59 d 23:55:00", "60 d 00:00:00"]
    assert "Thinned" in page.text["Motion"]


def test_of_ten_thousand_spacecraft_the_stray_is_among_those_drawn(flight):
    offsets = {f"s-{n}": (0, n, 0) for n in range(10_000)} | {"s-4321": (0, 0, 50e3)}
    page = flight(offsets, duration_s=300, chunk_rows=25_000).report()
    (view,) = page.widgets["Motion"]
    assert "s-4321" in view["names"] and view["positions"].size <= 3 * MOST_POINTS
    assert "of 10,000 spacecraft are drawn" in page.text["Motion"]
