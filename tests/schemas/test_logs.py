import logging

from schemas.logs import LARGEST_LOG_BYTES, logging_to, write_log

LOG = logging.getLogger("meteornet")


def test_a_log_stays_bounded_and_keeps_the_latest(tmp_path, monkeypatch):
    monkeypatch.setattr(LOG, "propagate", False)
    monkeypatch.setattr(LOG, "handlers", [])
    with logging_to(tmp_path, "capture"):
        for n in range(1500):
            LOG.warning("%s\n%d", "x" * 1500, n)
    LOG.warning("too late")
    sizes = [path.stat().st_size for path in (tmp_path / "logs").iterdir()]
    assert len(sizes) == 2
    assert max(sizes) <= LARGEST_LOG_BYTES
    last = (tmp_path / "logs" / "capture.log").read_text().splitlines()[-1]
    assert last.endswith(f"Z warning {'x' * 1500} 1499")


def test_a_log_that_cannot_be_written_stops_nothing(tmp_path, capsys):
    (tmp_path / "logs").write_text("in the way")
    with logging_to(tmp_path, "capture"):
        LOG.warning("hello")
    write_log(tmp_path, "sync", logging.INFO, "100%")
    assert "Traceback" not in capsys.readouterr().err
