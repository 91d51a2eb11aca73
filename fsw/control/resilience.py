"""Consensus among members of which some may lie."""

import math
from collections.abc import Sequence

from fsw.control.vmrac import Gains, State


def without_outliers(own: State, others: Sequence[State], liars: int, tolerance_m: float, gains: Gains) -> list[State]:
    """`others` less the `liars` states that disagree most with our own, if they do so by more than the tolerance.

    With at most that many liars, a lie that is left is either within the tolerance or no farther off than an honest
    state that was dropped. It is the mean-subsequence-reduced rule (LeBlanc et al. 2013) on whole vectors.
    """
    lead_s, position, velocity = gains.velocity_s / gains.position_s2, own[:3], own[3:]
    gaps_m = [math.dist(x[:3], position) + lead_s * math.dist(x[3:], velocity) for x in others]
    kept = list(others)
    for _ in range(min(liars, len(kept))):
        worst = gaps_m.index(max(gaps_m))
        if gaps_m.pop(worst) > tolerance_m:
            del kept[worst]
        else:
            break
    return kept
