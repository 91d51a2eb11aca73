from fsw.agent import Fix
from fsw.astro.coast import coast
from fsw.config import Config
from fsw.crosslink.heartbeat import TRUE_LEADER, Offer
from fsw.health.leadership import Leadership
from fsw.health.settings import HealthSettings

CONFIG = Config("c", members=tuple("abcde"))
PERIOD_NS = 20 * 10**9
HEALTH = HealthSettings()


def leader(cycle, error_m=0.0):
    x, y, z, *velocity = coast((7e6, 0, 0, 0, 7546, 0), 20.0 * cycle, CONFIG.body).tolist()
    return Fix(cycle * PERIOD_NS, (x + error_m, y, z), tuple(velocity))


def hear(node, cycle, *offers, belief=None):
    return node.listen(cycle * PERIOD_NS, PERIOD_NS, None, [offer.encode() for offer in offers], HEALTH, belief)


def following():
    node = Leadership(CONFIG)
    hear(node, 1, Offer(TRUE_LEADER, leader(0)))
    return node


def test_a_fresher_lie_about_the_leader_loses_to_the_truth():
    truth, lie = Offer(TRUE_LEADER, leader(1)), Offer(TRUE_LEADER, leader(2, 500.0))
    assert hear(following(), 2, lie, truth, belief=leader(1)) == truth
    assert hear(following(), 2, lie, belief=leader(1)) is None
    assert hear(Leadership(CONFIG), 2, lie, truth, truth) == truth


def test_a_wrong_belief_gives_way_to_more_neighbours_than_may_lie():
    truth = Offer(TRUE_LEADER, leader(1))
    assert hear(following(), 2, truth, truth, belief=leader(1, 500.0)) == truth


def test_old_word_and_word_from_the_future_are_no_news():
    assert hear(following(), 2, Offer(TRUE_LEADER, leader(0)), Offer(TRUE_LEADER, leader(9))) is None


def test_a_stand_in_yields_to_a_lower_index_and_to_the_true_leader():
    node = following()
    node.stand_in(5 * PERIOD_NS, PERIOD_NS, HEALTH, leader(5), True)
    assert node.offer.origin == TRUE_LEADER
    node.stand_in(20 * PERIOD_NS, PERIOD_NS, HEALTH, leader(20), True)
    assert node.offer.origin == 2
    assert hear(node, 21, Offer(3, leader(20)), belief=leader(20)) is None
    assert hear(node, 21, Offer(0, leader(20)), belief=leader(20)).origin == 0
    assert hear(node, 22, Offer(TRUE_LEADER, leader(21, 300.0)), belief=leader(21)).origin == TRUE_LEADER
