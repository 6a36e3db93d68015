"""Every real file is read without a complaint, unless its format is not one that we read."""

import re

from schemas.formats.calstars import read_calstars
from schemas.formats.ecsv import read_ecsv
from schemas.formats.ff import read_ff
from schemas.formats.fieldsums import read_fieldsums
from schemas.formats.ftpdetectinfo import read_ftpdetectinfo
from schemas.formats.gmn_summary import read_summary
from schemas.formats.mask import read_picture
from schemas.formats.platepar import read_platepar, read_recalibrated
from schemas.formats.rms_config import read_rms_config
from schemas.formats.shower_table import read_shower_table


def all_detections(path):
    found = read_ftpdetectinfo(path)
    assert sum(len(b.detections) for b in found.blocks) == int(path.read_text().split()[3])
    return found


READERS = {
    r"\.config": lambda path: read_rms_config(path).capture(),
    r"FTPdetectinfo_.*": all_detections,
    r"CALSTARS_.*": read_calstars,
    r".*\.cal": read_platepar,
    r"platepars_all_recalibrated\.json": read_recalibrated,
    r"FF_.*": read_ff,
    r"FS_.*\.bin": read_fieldsums,
    r".*\.bmp": lambda path: read_picture(path, (1280, 720)),
    r".*\.ecsv": read_ecsv,
    r"traj_summary.*|wmpl-.*\.txt": lambda path: list(read_summary(path)),
    r"gmn_shower_table.*": read_shower_table,
}
# The video is read in tests/station/capture. The rest are notes, and other programs' results.
OTHERS = re.compile(
    r".*(\.mp4|\.md|\.kml|\.csv|_radiants\.txt|_fieldsums\.tar\.bz2)|(flux_|wanted).*"
)


def test_every_real_file_reads(data):
    used = set()
    for path in data.rglob("*"):
        if path.is_file() and not OTHERS.fullmatch(path.name):
            (pattern,) = (each for each in READERS if re.fullmatch(each, path.name))
            assert getattr(READERS[pattern](path), "problems", ()) == ()
            used.add(pattern)
    assert used == set(READERS)
