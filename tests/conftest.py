import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests.rig import Rig

settings.register_profile("volery", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("volery")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data():
    """The folder of real orbits and files, which lies beside the checkout."""
    if not DATA.is_dir():
        pytest.skip("the reference data is not at ../shared/data")
    return DATA


@pytest.fixture
def rig(tmp_path):
    """Writes and flies small scenarios in a scratch folder."""
    return Rig(tmp_path)


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nIn CI a skipped test is a failure.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
