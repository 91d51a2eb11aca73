import re
from pathlib import Path

import pytest

from tests.hil.processes import address, context, start, start_node  # noqa: F401

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def golden():
    """The bytes that the specification prints, by name."""
    found = {}
    for line in (ROOT / "docs" / "protocol.md").read_text().partition("## Golden bytes")[2].splitlines():
        if label := re.match(r"([a-z-]+) +\[", line):
            name = label[1]
        elif re.fullmatch(r" +([0-9a-f]{2} ?)+", line):
            found[name] = found.get(name, b"") + bytes.fromhex(line)
    return found
