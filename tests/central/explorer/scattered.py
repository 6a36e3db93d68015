"""A public database whose orbits are spread over years, for tests of selections."""

import shutil
from contextlib import closing, contextmanager

from central.public.index import refresh_index
from schemas.database import PUBLIC, open_database, transaction

SCATTER = """UPDATE trajectories SET solar_longitude_deg = rowid * 37 % 360,
    begin_utc = date('2022-12-25', (rowid * rowid % 41 * 7) || ' days') || substr(begin_utc, 11),
    peak_abs_mag = iif(rowid % 9, peak_abs_mag, NULL)"""


@contextmanager
def changing(folder):
    with closing(open_database(folder / "public.db", PUBLIC)) as db, transaction(db):
        yield db
        refresh_index(db)


def scattered_copy(central, folder):
    shutil.copy(central / "public.db", folder)
    with changing(folder) as db:
        db.execute(SCATTER)
    return folder
