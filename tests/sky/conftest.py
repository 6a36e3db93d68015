import pytest
from astropy.time import Time
from astropy.utils import iers


@pytest.fixture
def astropy_time():
    """Makes astropy times with UT1 = UTC, as ours have, and with nothing downloaded."""

    def make(unix_s):
        time = Time(unix_s, format="unix")
        time.delta_ut1_utc = 0.0
        return time

    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield make
