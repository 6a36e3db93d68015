from dataclasses import replace

from archive.plates import add_plate, current_plate
from schemas.formats.platepar import BasePlate
from tests import samples


def test_the_last_plate_is_in_use_and_only_changes_are_kept(archive):
    first = BasePlate(samples.PLATE, "RMS")
    second = BasePlate(replace(samples.PLATE, scale_px_deg=15.7), "refitted")
    assert current_plate(archive) is None
    for base in (first, first, second):
        add_plate(archive, base)
    assert current_plate(archive) == second
    assert archive.db.execute("SELECT count(*) FROM plates").fetchone()[0] == 2
