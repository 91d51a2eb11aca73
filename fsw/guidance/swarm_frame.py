"""A member's state in the frame in which the swarm plans its routes.

Only baselines matter, and ranging knows them far better than the ground knows any one orbit. So members place
themselves by each other, and the virtual leader only stops their common frame from drifting.
"""

import numpy as np

from fsw.control.vmrac import limited

PULL = 0.02
MOST_PULL_M = 10.0
"""The share of the frame's offset from the leader that counts as an error of our own, and the most that does."""


class SwarmFrame:
    def __init__(self, period_s: float) -> None:
        self.period_s = period_s
        self.origin: np.ndarray | None = None
        """The frame's state about the leader, when it was last seen."""

    def place(self, offset: np.ndarray, relatives: np.ndarray, claimed: np.ndarray, bunched_m: float) -> np.ndarray:
        """`offset` is our state about the leader, and `relatives` (n, 6) are those of the members in sight about us.

        `claimed` (n, 6) is where in the frame they are meant to be, or NaN. A swarm that is still within `bunched_m`,
        and has no routes yet, starts its frame at its own centre.
        """
        shown = np.sort((claimed - relatives)[~np.isnan(claimed[:, 0])], axis=0)
        if len(shown):
            trim = (len(shown) + 1) // 4
            state = shown[trim : len(shown) - trim].mean(axis=0)
        elif self.origin is None and len(relatives) and np.abs(relatives[:, :3]).max() < bunched_m:
            state = -relatives.sum(axis=0) / (len(relatives) + 1)
        else:
            return offset if self.origin is None else offset - self.origin
        self.origin = offset - state
        x, y, z, vx, vy, vz = (PULL * self.origin).tolist()
        return state + (*limited((x, y, z), MOST_PULL_M), *limited((vx, vy, vz), MOST_PULL_M / self.period_s))
