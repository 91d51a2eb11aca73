"""What the hunter has found in our own code, as it shrank it. Each file's first line says what went wrong."""

from pathlib import Path

import pytest

import sim


@pytest.mark.parametrize("case", sorted(Path(__file__).with_name("found").glob("*.toml")), ids=lambda path: path.stem)
def test_it_stays_fixed(case):
    verdicts = sim.run(sim.load(case), threads=1).requirements
    assert [verdict["detail"] for verdict in verdicts if not verdict["passed"]] == []
