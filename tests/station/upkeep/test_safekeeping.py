import meteornet
from tests.seasons import observe, small_station


def test_a_backup_has_the_images_of_fireballs_and_of_blocks_that_a_meteor_runs_into(tmp_path):
    with small_station(tmp_path / "station") as archive:
        wanted = [observe(archive, 0, 1), observe(archive, 1, flags=("continued",))]
        wanted.append(observe(archive, 2, flags=("fireball",)))
        observe(archive, 3)
    backup = meteornet.backup_station(archive.folder, tmp_path / "usb").path
    assert {path.name for path in backup.glob("images/*/*")} == {path.name for path in wanted}
