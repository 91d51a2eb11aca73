import multiprocessing
import tracemalloc

import numpy as np
import pytest

from sim.errors import InputError
from sim.frames.epoch import Epoch
from sim.truth.model import Drag, Forces, Plate, Vehicle

EVERYTHING = {"third_bodies": ("sun", "moon"), "radiation_pressure": True, "drag": Drag(), "tides": True}
LATE = Epoch.parse("2016-12-31T23:40:00")  # a midnight with a leap second follows


def fly(rig, truth, times_s, count):
    """Each spacecraft pulses at its own times, so that batches keep changing their members."""
    approaches = []
    for time_s in times_s:
        rig.at(truth, time_s)
        for index in range(count):
            if (time_s // 100 + index) % 3 == 0:
                rig.fire(truth, index, time_s + index % 2, 130, [0.01, 0.02, 0], index % 4 == 0, 1e-5)
        if time_s % 700 == 0:
            approaches.append(truth.take_closest())
    return truth.states(), approaches


@pytest.mark.parametrize("others", [{}, EVERYTHING])
def test_a_trajectory_does_not_depend_on_the_rest_of_the_swarm(rig, others):
    forces, states = rig.forces(12 if others else 2, **others), rig.cloud(11, 3e4)
    alone, among = (
        fly(rig, rig.truth(states[:count], forces, epoch=LATE), range(0, 4000, 100), count)[0] for count in (2, 11)
    )
    assert np.array_equal(alone, among[:2])


def test_two_threads_give_the_same_bits_as_one(rig):
    forces = rig.forces(8, **EVERYTHING)
    one, two = (
        fly(rig, rig.truth(rig.cloud(200), forces, epoch=LATE, threads=n, watched=200), range(0, 2200, 100), 200)
        for n in (1, 2)
    )
    assert np.array_equal(one[0], two[0])
    assert one[1] == two[1]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_work_in_a_forked_process(rig):
    truth = rig.truth(rig.cloud(130), rig.forces(8), threads=2)
    rig.at(truth, 1000)
    child = multiprocessing.get_context("fork").Process(target=rig.at, args=(truth, 2000), daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


@pytest.mark.parametrize("stop_s", [100, 900, 1300, 2000])
def test_a_restored_snapshot_goes_on_bit_for_bit(rig, stop_s):
    forces = rig.forces(12, **EVERYTHING)
    first, second = (rig.truth(rig.cloud(9), forces, epoch=LATE, watched=8) for _ in range(2))
    fly(rig, first, range(0, stop_s, 100), 9)
    second.restore(first.snapshot())
    assert np.array_equal(first.states(), second.states())
    expected, resumed = (fly(rig, truth, range(stop_s, 3600, 100), 9) for truth in (first, second))
    assert np.array_equal(expected[0], resumed[0])
    assert expected[1] == resumed[1]


def test_a_snapshot_of_another_swarm_is_refused(rig):
    with pytest.raises(InputError, match="another swarm"):
        rig.truth(rig.cloud(2)).restore(rig.truth(rig.cloud(3)).snapshot())


def test_a_swarm_may_be_empty(rig):
    truth = rig.truth(np.zeros((0, 6)))
    assert truth.advance(0) == truth.advance(10**12) == []
    assert truth.states().shape == (0, 11)
    assert truth.take_closest() is None


def test_a_day_in_70x70_takes_one_evaluation_a_node_and_few_steps(rig):
    truth = rig.truth(rig.circular(), rig.forces(70))
    rig.at(truth, 86_400)
    assert truth.work().evaluations < 8.5 * truth.work().steps < 8.5 * 560


def test_past_the_space_weather_table_the_run_goes_on_and_says_so_once(rig):
    recorded, future = (
        rig.truth(rig.circular(), rig.forces(drag=Drag()), epoch=epoch)
        for epoch in (LATE, Epoch.parse("2045-01-01T23:40"))
    )
    assert np.isfinite([rig.at(recorded, 2000), rig.at(future, 2000)]).all()
    assert recorded.assumptions == []
    assert len(future.assumptions) == 1
    assert "Space weather" in future.assumptions[0]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda rig: {"forces": rig.forces(121)}, "from 0 to 120"),
        (lambda rig: {"forces": rig.forces(8, "grgm1200a", drag=Drag())}, "only the Earth has air"),
        (lambda rig: {"forces": rig.forces(third_bodies=("earth",))}, "sun and moon"),
        (lambda rig: {"forces": rig.forces(model="egm97")}, "egm96"),
        (lambda rig: {"forces": Forces("sun-earth", None, tides=True)}, "two point masses"),
        (lambda rig: {"forces": Forces("earth", None)}, "needs a gravity model"),
        (lambda rig: {"vehicle": Vehicle(0)}, "dry mass above zero"),
        (lambda rig: {"vehicle": Vehicle(1, np.nan)}, "finite"),
        (lambda rig: {"vehicle": Vehicle(1, plates=(Plate(1, (0, 0, 0)),))}, "normal"),
        (lambda rig: {"tolerance_m": 0}, "tolerance"),
    ],
)
def test_what_cannot_be_modelled_is_refused(rig, build, message):
    with pytest.raises(InputError, match=message):
        rig.truth(rig.circular(), **build(rig))


def test_memory_does_not_grow_with_duration(rig):
    truth = rig.truth(rig.cloud(4), rig.forces(4, third_bodies=("sun", "moon")), watched=4)
    rig.at(truth, 86_400)
    tracemalloc.start()
    try:
        used = []
        for day in (3, 30):
            rig.at(truth, 86_400 * day)
            used.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert used[1] - used[0] < 50_000  # one spacecraft's steps alone would take 2 MB
