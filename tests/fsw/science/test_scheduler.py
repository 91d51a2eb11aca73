import itertools
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fsw import SECOND_NS
from fsw.science.scheduler import MOST_BOOKINGS, Activity, Scheduler
from fsw.science.spans import common, merged, without

spans = st.lists(st.tuples(st.integers(0, 60), st.integers(0, 60)), max_size=5)
OBSERVE = Activity("observe", 1, within=("dark",), shortest_s=10, agree_s=30)


def members(found):
    return {tick for start, end in found for tick in range(start, end)}


def seconds(*found):
    return [(start * SECOND_NS, end * SECOND_NS) for start, end in found]


def timeline(scheduler):
    return [(b.activity.name, b.start_ns / SECOND_NS, b.end_ns / SECOND_NS) for b in scheduler.bookings]


def planned(*dark):
    scheduler = Scheduler([OBSERVE])
    scheduler.plan({"dark": seconds(*dark)})
    return scheduler


@given(spans, spans)
def test_spans_behave_as_sets_do(first, second):
    one, other = members(first), members(second)
    for found, expected in (
        (merged(first), one),
        (common(first, second), one & other),
        (without(first, second), one - other),
    ):
        assert members(found) == expected
        assert all(a < b < c for (a, b), (c, _) in itertools.pairwise(found))


@given(spans, spans, spans)
def test_each_second_goes_to_the_highest_priority_whose_constraints_hold(dark, quiet, sunlit):
    scheduler = Scheduler(
        [
            Activity("charge", 0, within=("sunlit",)),
            Activity("observe", 2, within=("dark", "quiet")),
            Activity("calibrate", 1, within=("quiet",), outside=("sunlit",)),
        ]
    )
    scheduler.plan({"dark": seconds(*dark), "quiet": seconds(*quiet), "sunlit": seconds(*sunlit)})
    dark, quiet, sunlit = members(dark), members(quiet), members(sunlit)
    for t in range(61):
        expected = "observe" if t in dark & quiet else "charge" if t in sunlit else "calibrate" if t in quiet else None
        assert scheduler.advance(t * SECOND_NS) == expected


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 100), st.integers(0, 40)), max_size=12))
def test_requests_never_overlap_nor_follow_a_higher_priority_before_it_has_settled(requests):
    activities = [Activity(str(k), k, shortest_s=3, settle_s=2 * k) for k in range(3)]
    scheduler = Scheduler(activities)
    for priority, start, length in requests:
        before = timeline(scheduler)
        if scheduler.request(str(priority), *seconds((start, start + length))[0]):
            assert (str(priority), start, start + length) in timeline(scheduler)
            assert all(booking in timeline(scheduler) for booking in before if int(booking[0]) >= priority)
        else:
            assert timeline(scheduler) == before
    for (first, _, end), (second, start, _) in itertools.pairwise(timeline(scheduler)):
        assert start >= end + (2 * int(first) if first >= second else 0)
    assert all(end - start >= 3 for _, start, end in timeline(scheduler))


def test_an_urgent_burn_cuts_a_window_and_a_trim_waits_for_it():
    scheduler = Scheduler([Activity("trim", 0, settle_s=20), OBSERVE, Activity("burn", 2, settle_s=50)])
    scheduler.plan({"dark": seconds((100, 400))})

    assert scheduler.is_free("trim", *seconds((70, 80))[0]) and not scheduler.is_free("trim", *seconds((71, 81))[0])
    assert scheduler.request("burn", *seconds((200, 210))[0])
    assert timeline(scheduler) == [("observe", 100, 200), ("burn", 200, 210), ("observe", 260, 400)]
    assert scheduler.advance(205 * SECOND_NS) == "burn" and scheduler.next_change_ns("observe") == 260 * SECOND_NS


def test_a_long_opportunity_gives_its_middle_and_a_short_one_nothing():
    scheduler = Scheduler([Activity("image", within=("overhead",), shortest_s=10, longest_s=20)])
    scheduler.plan({"overhead": seconds((0, 100), (200, 209))})
    assert timeline(scheduler) == [("image", 40, 60)]


@pytest.mark.parametrize("seed", range(5))
def test_a_lossy_chain_agrees_on_the_time_that_suits_all(seed):
    chance = random.Random(seed)
    forecasts = [(1000 + chance.randrange(30), 2000 - chance.randrange(30)) for _ in range(8)]
    chain = [planned(forecast) for forecast in forecasts]
    for _ in range(40):
        shares = [member.share() for member in chain]
        for k, member in enumerate(chain):
            member.hear(*(share for share in shares[max(k - 1, 0) : k + 2] if chance.random() < 0.5))
    agreed = [("observe", max(start for start, _ in forecasts), min(end for _, end in forecasts))]
    assert all(timeline(member) == agreed for member in chain)


def test_a_liar_can_take_no_more_than_the_slack_from_each_end():
    scheduler = planned((1000, 2000))
    for cut in range(0, 500, 5):
        scheduler.hear(planned((1000 + cut, 2000 - cut)).share())
    assert timeline(scheduler) == [("observe", 1030, 1970)]


def test_a_window_under_way_is_not_restarted():
    scheduler = planned((1000, 2000))
    scheduler.advance(1005 * SECOND_NS)
    scheduler.hear(planned((1020, 1990)).share())
    assert timeline(scheduler) == [("observe", 1000, 1990)]


@given(st.binary(max_size=80) | st.binary(min_size=14, max_size=14).map(b"\x01".__add__) | st.none() | st.text())
def test_nonsense_from_a_neighbour_leaves_the_window(share):
    scheduler = planned((1000, 2000))
    scheduler.hear(share)
    ((_, start, end),) = timeline(scheduler)
    assert 1000 <= start <= 1030 and 1970 <= end <= 2000


def test_memory_and_packets_are_bounded():
    scheduler = planned(*((100 * k, 100 * k + 50) for k in range(2 * MOST_BOOKINGS)))
    assert len(scheduler.bookings) == MOST_BOOKINGS and len(scheduler.share()) == 64 and len(scheduler.share(2)) == 15


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Scheduler([OBSERVE, OBSERVE]), "a name of its own"),
        (lambda: Activity("a", settle_s=-1), "not negative"),
        (lambda: Activity("a", shortest_s=5, longest_s=4), "could never be booked"),
        (lambda: Activity("a", within="dark"), "tuples of names"),
        (lambda: Scheduler([OBSERVE]).request("slew", 0, 1), "no activity 'slew'"),
    ],
)
def test_mistakes_are_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
