import logging
import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# A test that moves HOME must not compile everything again.
os.environ.setdefault("XDG_CACHE_HOME", str(Path.home() / ".cache"))

DATA = Path(os.environ.get("METEORNET_DATA") or Path(__file__).parents[2] / "shared" / "data")


@pytest.fixture(scope="session")
def data():
    """The folder of real observations, which are not ours to commit."""
    if not DATA.is_dir():
        pytest.skip("the real observations are absent: set METEORNET_DATA to their folder")
    return DATA.resolve()


@pytest.fixture(autouse=True)
def unconfigured_log():
    """A command that an earlier test ran in this process has set a level and a handler."""
    log = logging.getLogger("meteornet")
    log.setLevel(logging.NOTSET)
    log.handlers = []


@pytest.fixture(scope="session")
def date_line(tmp_path_factory):
    """A central folder with published orbits. A test that changes it copies its parent first."""
    from tests.central.date_line import date_line_network

    return date_line_network(tmp_path_factory.mktemp("date_line"))
