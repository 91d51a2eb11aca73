from contextlib import ExitStack
from itertools import count

import pytest

from tests.sim.console.seats import LATER, seated


@pytest.fixture
def play(rig):
    """Seats a team at a small scenario, by default of 20 minutes with one pass."""
    numbers = count()
    with ExitStack() as stack:

        def seat(*spacecraft, **keys):
            path = rig.write(*spacecraft, **{"duration": "20 min", "ground_station": [LATER]} | keys)
            return stack.enter_context(seated(path, rig.folder / f"rehearsal-{next(numbers)}"))

        yield seat
