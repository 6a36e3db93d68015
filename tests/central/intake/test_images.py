import os
import shutil
from dataclasses import replace

import cv2
import numpy as np
import pytest
from click.testing import CliRunner

from archive.images import add_image
from archive.store import Archive
from central.folder import Central
from central.intake import images, requests
from central.intake.ingest import ingest
from central.intake.requests import image_requests, request_images
from meteornet.cli.requests import request
from schemas.errors import MeteornetError
from schemas.formats.ff import FourFrames, write_ff
from schemas.formats.fr import Cutout, write_fr
from schemas.formats.names import FFName
from schemas.settings.central import CentralSettings
from sync.push import last_receipt, push
from tests import samples
from tests.network import make_station, store

BLOCK = "XX0001_20250812_220000_020"
FF, FR = f"FF_{BLOCK}_0000000.fits", f"FR_{BLOCK}_0000000.bin"
QUIET_SPAN = "2025-08-12T22:00:15", "2025-08-12T22:00:25"


@pytest.fixture
def central(tmp_path):
    with Central.create(tmp_path / "central", CentralSettings()) as central:
        yield central


@pytest.fixture
def station(tmp_path):
    """A meteor beside a lit window, and then three blocks of empty sky under an older code."""
    folder = make_station(tmp_path / "station", count=1)
    store(folder, *(replace(samples.block(n, detections=0), file_station="OLD") for n in (1, 2, 3)))
    mean = np.full((300, 400), 30, np.uint8)
    mean[215:225, 300:310] = 200
    peak = cv2.line(mean + 5, (300, 200), (372, 245), 120, 2)
    peak[170:180, 385:395] = 255
    with Archive(folder) as archive:
        for block in list(archive.blocks()):
            name = FFName.of(block)
            ff = FourFrames(name, peak, mean, mean, mean)
            add_image(archive, block.id, "FF", write_ff(tmp_path, ff))
            if block.detections:
                tracks = [[Cutout(20, 300, 200, mean[:8, :8])]]
                add_image(archive, block.id, "FR", write_fr(tmp_path, name, tracks))
    return folder


def sync(station, central):
    sent = push(station, central.folder).sent_images
    assert ingest(central).problems == ()
    return sent


def kept(central):
    paths = [central.folder / row[0] for row in central.db.execute("SELECT path FROM images")]
    assert set(paths) == set(central.folder.glob("images/*/*/*"))
    return {path.name: path for path in paths}


def states(central):
    return [(each.state, each.sent_count) for each in image_requests(central.folder)]


def ask(station, central):
    sync(station, central)
    request_images(central.folder, ["XX0001"], *QUIET_SPAN)
    ingest(central)


@pytest.mark.parametrize(
    ("setting", "names"),
    [("none", []), ("thumbnails", [f"{BLOCK}_1.jpg"]), ("detections", [FF, FR, f"{BLOCK}_1.jpg"])],
)
def test_the_setting_says_what_is_sent_once(station, central, setting, names):
    settings = station / "station.toml"
    camera = settings.read_text().partition("[sync]")[0]
    settings.write_text(f'{camera}[sync]\nimages = "{setting}"\n')
    assert [sync(station, central), sync(station, central)] == [len(names), 0]
    assert sorted(kept(central)) == names


def test_a_thumbnail_shows_the_meteor_and_not_the_house(station, central):
    sync(station, central)
    picture = cv2.imread(str(kept(central)[f"{BLOCK}_1.jpg"]), cv2.IMREAD_GRAYSCALE)
    assert picture[32, 32] > 200
    assert max(picture[50:56, 33:38].max(), picture[2:12, 117:127].max()) < 25


def test_a_request_is_answered_with_the_files_of_its_span(station, central):
    ask(station, central)
    assert states(central) == [("waiting", None)]
    sync(station, central)
    assert states(central) == [("answered", 2)]
    found = [path.read_bytes() for name, path in sorted(kept(central).items()) if "FF" in name]
    assert found == [path.read_bytes() for path in sorted(station.glob("images/*/FF_OLD*"))[:2]]
    assert sync(station, central) == 0
    assert "answered, 2 files sent" in CliRunner().invoke(request, [str(central.folder)]).output


def test_pruned_images_are_gone(station, central):
    ask(station, central)
    shutil.rmtree(station / "images")
    sync(station, central)
    assert states(central) == [("gone", 0)]


def test_a_request_expires(station, central, monkeypatch):
    monkeypatch.setattr(requests, "LIFETIME_S", -1)
    ask(station, central)
    assert (sync(station, central), states(central)) == (0, [("expired", None)])


@pytest.mark.parametrize(
    ("codes", "span", "cause"),
    [
        (["XX0001", "XX0009"], QUIET_SPAN, "no camera"),
        ("XX0001", QUIET_SPAN[::-1], "must end after"),
        ("XX0001", ("2025-08-12", "2025-08-13"), "at most 60 minutes"),
        ("XX0001", ("2999-08-12", "2999-08-12T00:01"), "not ended"),
    ],
)
def test_a_bad_request_records_nothing(station, central, codes, span, cause):
    sync(station, central)
    with pytest.raises(MeteornetError, match=cause):
        request_images(central.folder, codes, *span)
    assert states(central) == []


def test_a_damaged_ff_file_does_not_stop_the_push(station, central):
    os.truncate(next(station.glob(f"images/*/{FF}")), 5000)
    assert sync(station, central) == 0
    with Archive(station) as archive:
        assert "cut short" in archive.db.execute("SELECT cause FROM problems").fetchone()[0]


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        (FF.replace("XX0001", "XX0002"), b"", "not the name of an image of XX0001"),
        (FF, b"SIMPLE", "cut short"),
        (FR, b"\1\0\0\0\xff\xff\xff\0", "cut-outs"),
        (FR, b"\0\0\0\0more", "not an FR file"),
        (FR, None, "not a plain file"),
        (f"{BLOCK}_2.jpg", b"<html>", "not a plain JPEG"),
        (f"{BLOCK}_2.jpg", 300_000, "over the limit"),
        (f"{BLOCK}_2.jpg", (8, 700), "pixels wide"),
        ("0123456789ab.answer", b"-1", "not a number"),
    ],
)
def test_a_bad_image_is_set_aside(station, central, name, content, reason):
    push(station, central.folder)
    path = central.inbox / "XX0001/images" / name
    if content is None:
        path.symlink_to(central.folder / "central.toml")
    elif isinstance(content, tuple):
        cv2.imwrite(str(path), np.zeros(content, np.uint8))
    else:
        path.write_bytes(bytes(content))
    assert ingest(central).images == 1
    assert list(kept(central)) == [f"{BLOCK}_1.jpg"]
    push(station, central.folder)
    with Archive(station) as archive:
        assert reason in last_receipt(archive).set_aside[0].reason


def test_a_link_in_the_place_of_the_folder_is_not_followed(central, tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other/notes").touch()
    (central.inbox / "XX0001").mkdir()
    (central.inbox / "XX0001/images").symlink_to(tmp_path / "other")
    [problem] = ingest(central).problems
    assert "a link" in problem.cause and (tmp_path / "other/notes").exists()


def test_the_oldest_images_give_way(station, central, monkeypatch):
    monkeypatch.setitem(images.QUOTA_BYTES, "FF", 600_000)
    ask(station, central)
    sync(station, central)
    assert sorted(kept(central)) == ["FF_XX0001_20250812_220020_500_0000512.fits", f"{BLOCK}_1.jpg"]


def test_an_image_that_cannot_be_stored_waits(station, central):
    push(station, central.folder)
    (central.folder / "images").touch()
    report = ingest(central)
    assert (report.detections, report.images, len(report.problems)) == (1, 0, 1)
    (central.folder / "images").unlink()
    assert ingest(central).images == len(kept(central)) == 1
