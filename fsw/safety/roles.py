"""Right of way, settled by each spacecraft alone."""

from enum import IntEnum


class Role(IntEnum):
    """What can be expected of a neighbour in a conflict."""

    IGNORED = 0
    """Not screened: this spacecraft itself, or a member of which nothing is known."""
    YIELDS = 1
    """It gives way. This spacecraft acts only if the conflict is still there at half the horizon."""
    STANDS_ON = 2
    """It has the right of way."""
    SILENT = 3
    """Not heard or not believed, and perhaps still thrusting. It has the right of way and twice the margin."""
    ADRIFT = 4
    """Dead, out of fuel or with its valve shut. It has the right of way."""


def cooperating(own: str, other: str) -> Role:
    """The role of a healthy neighbour. Of two names the later gives way, which both know without a packet."""
    return Role.YIELDS if other > own else Role.STANDS_ON
