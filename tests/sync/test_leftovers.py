import time

from sync.leftovers import KEPT_S, sweep_leftovers


def test_only_old_leftovers_go(tmp_path, monkeypatch):
    def files():
        return {str(path.relative_to(tmp_path)) for path in tmp_path.rglob("*") if path.is_file()}

    kept = {"a/x.batch", "a/receipt.json", "a/images/FF.fits", "outside/.hidden"}
    left = {"a/.~tmp~/y.batch", "a/.y.batch.Qw3rty", "a/images/.~tmp~/FR.bin"}
    for name in kept | left:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "b").mkdir()
    for name in "images", ".~tmp~":
        (tmp_path / "b" / name).symlink_to(tmp_path / "outside")
    sweep_leftovers(tmp_path / "a")
    assert files() == kept | left

    later_s = time.time() + 2 * KEPT_S
    monkeypatch.setattr(time, "time", lambda: later_s)
    for inbox in "ab":
        sweep_leftovers(tmp_path / inbox)
    assert files() == kept
