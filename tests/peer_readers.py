"""Readers as strict as RMS's and wmpl's, which share no code with ours."""

import configparser
import csv
import json
import math
import re
from datetime import UTC, datetime

import numpy as np

UFO_HEADER = "Ver,Y,M,D,h,m,s,Mag,Dur,Az1,Alt1,Az2,Alt2, Ra1, Dec1, Ra2, Dec2,ID,Long,Lat,Alt,Tz"
PLATE_NUMBERS = "lat lon elev X_res Y_res fov_h fov_v RA_d dec_d JD Ho pos_angle_ref F_scale"


def lines_of(path):
    *lines, last = path.read_bytes().decode().split("\n")
    assert last == ""
    assert all(line.strip() and "\r" not in line for line in lines)
    return lines


def numbers(line, count):
    values = [float(cell) for cell in line.split()]
    assert len(values) == count
    assert all(map(math.isfinite, values))
    return values


def name_time_s(name):
    day, time, milliseconds, _ = name.split("_")[-4:]
    moment = datetime.strptime(day + time, "%Y%m%d%H%M%S").replace(tzinfo=UTC)
    return moment.timestamp() + int(milliseconds) / 1000


def ftpdetectinfo(path, columns=12):
    lines = lines_of(path)
    assert [lines[n] for n in (1, 3, 6)] == ["-" * 53] * 3
    before, *entries = "\n".join(lines[11:]).split("-" * 55 + "\n")
    assert before == ""
    assert lines[0] == f"Meteor Count = {len(entries):06d}"
    found = []
    for entry in entries:
        name, state, heading, *rows = entry.splitlines()
        assert re.fullmatch(r"Uncalibrated|(Rec|C)alibrated with RMS on: .* UTC", state)
        station, rest = heading.split(maxsplit=1)
        fps = numbers(rest, 9)[2]
        table = np.array([numbers(row, columns) for row in rows])
        unix_s = name_time_s(name) + table[:, 0] / fps
        texts = {"name": name, "state": state, "station": station}
        found.append(texts | {"table": table, "unix_s": unix_s})
    return found


def calstars(path):
    lines = lines_of(path)
    assert lines[0] == lines[4] == "=" * 74
    assert lines[-1] == "#" * 74
    before, *entries = "\n".join(lines[11:-1]).split("=" * 74 + "\n")
    assert before == ""
    found = {}
    for entry in entries:
        name, area, pixels, *rows = entry.splitlines()
        assert (area, pixels) == ("Star area dim = -1", "Integ pixels  = -1")
        found[name] = np.array([numbers(row, 8) for row in rows])
    return found


def checked_plate(keys):
    arrays = [keys[f"{axis}_poly_{way}"] for axis in "xy" for way in ("fwd", "rev")]
    assert len(set(map(len, arrays))) == 1
    assert {type(value) for array in arrays for value in array} == {float}
    assert all(math.isfinite(keys[name]) for name in PLATE_NUMBERS.split())
    assert (type(keys["station_code"]), type(keys["auto_recalibrated"])) == (str, bool)
    return keys


def platepar(path):
    return checked_plate(json.loads(path.read_text()))


def platepars(path):
    return {name: checked_plate(keys) for name, keys in json.loads(path.read_text()).items()}


def ufoorbit(path):
    header, *lines = lines_of(path)
    assert header == UFO_HEADER
    names, found = header.replace(" ", "").split(","), []
    for *cells, last in csv.reader(lines):
        row = dict(zip(names, cells, strict=True))
        assert (row.pop("Ver"), last) == ("R91", "")
        moment = datetime(*map(int, cells[1:6]), tzinfo=UTC)
        row = {name: text if name == "ID" else float(text) for name, text in row.items()}
        assert 0 <= row["s"] < 60
        found.append(row | {"unix_s": moment.timestamp() + row["s"]})
    return found


def ecsv(path):
    lines = lines_of(path)
    meta = dict(re.findall(r"^# - \{(\w+): '?([^,'\n]*)'?\}$", "\n".join(lines), re.MULTILINE))
    assert {"obs_latitude", "obs_longitude", "obs_elevation", "camera_id"} <= meta.keys()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    moments = [
        datetime.strptime(row.pop("datetime") + "Z", "%Y-%m-%dT%H:%M:%S.%f%z") for row in rows
    ]
    columns = {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}
    unix_s = np.array([moment.timestamp() for moment in moments])
    return meta, columns | {"unix_s": unix_s}


def config(path):
    parser = configparser.RawConfigParser(inline_comment_prefixes=";")
    parser.read_string(path.read_text())
    return parser
