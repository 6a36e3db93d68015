"""Make sky/data/egm96.npz from the NGA's public-domain EGM96 grid, as in Debian's proj-data.

Usage: python tools/make_geoid.py /usr/share/proj/egm96_15.gtx
"""

import struct
import sys
from pathlib import Path

import numpy as np

from sky.geodesy import GEOID_FILE, geoid_height_m


def main(source: Path) -> None:
    content = source.read_bytes()
    south, west, lat_step, lon_step, rows, columns = struct.unpack(">4d2i", content[:40])
    fine_m = np.frombuffer(content, ">f4", offset=40).reshape(rows, columns)
    coarse_m = fine_m[::2, ::2]
    closed_m = np.hstack([coarse_m, coarse_m[:, :1]])
    np.savez_compressed(GEOID_FILE, height_dm=np.round(closed_m * 10).astype(np.int16))

    lat, lon = south + lat_step * np.arange(rows), west + lon_step * np.arange(columns)
    error_m = geoid_height_m(lat[:, None], lon[None, :]) - fine_m
    print(f"Against the full grid: RMS {error_m.std():.2f} m, worst {abs(error_m).max():.1f} m")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
