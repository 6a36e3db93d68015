import pytest

from archive.store import Archive
from tests import samples


@pytest.fixture
def archive(tmp_path):
    with Archive.create(tmp_path / "station", samples.station_settings()) as opened:
        yield opened
