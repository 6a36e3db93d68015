"""How well each camera is calibrated: what the coordinator admits it by."""

import sqlite3
from dataclasses import dataclass
from pathlib import Path

from central.biases.clocks import Clock, recent_clock
from central.biases.corrections import bias_arcmin
from central.folder import Central
from central.imports.codes import is_imported
from central.imports.origins import camera_origin
from central.members.admission import known_codes, standing, suspension
from central.members.nights import Tally, latest_nights
from schemas.database import explaining
from schemas.measurements import plate_from_json
from schemas.paths import AnyPath
from sky.geodesy import Site, site_position_m
from sky.plate import Plate, field_size_deg
from sky.times import DAY_S, from_iso, to_iso
from sky.vectors import length

_NIGHTS = 7
_LEAST_FITS = 10
_LEAST_GOOD_SHARE = 0.5
_MOST_SCATTER_MAG = 0.4
_MOST_CLOCK_SHARE = 0.1
_MOST_SITE_ERROR_M = 100.0
_SITE = "SELECT latitude_deg, longitude_deg, elevation_m FROM cameras WHERE code = ?"


@dataclass(frozen=True)
class Quality:
    """Means over the good fits. `good_share` leaves out the failures that cloud explains."""

    good_fits: int
    good_share: float
    matched_stars: float
    residual_px: float
    residual_arcmin: float
    scatter_mag: float
    field_deg: tuple[float, float]


@dataclass(frozen=True)
class CameraReport:
    """A camera over its last `nights` with data, seven at most. The `site` is the true one.

    `verdict` is "good", "poor" or "unknown", and `remarks` say why it is not good. Only a camera
    that was imported from ECSV files has an `origin`.
    """

    code: str
    standing: str
    suspension: str | None
    fingerprint: str | None
    site: Site | None
    nights: int
    quality: Quality | None
    verdict: str
    remarks: tuple[str, ...]
    clock: Clock | None
    bias_arcmin: float | None
    origin: str | None = None


def list_cameras(folder: AnyPath) -> list[CameraReport]:
    """Every camera that is registered, admitted or has sent data, by code."""
    with Central(Path(folder)) as central, explaining(central.folder):
        central.db.execute("BEGIN")
        return [_report(central, code) for code in known_codes(central.db)]


def _report(central: Central, code: str) -> CameraReport:
    db = central.db
    place, nights = db.execute(_SITE, (code,)).fetchone(), latest_nights(db, code, _NIGHTS)
    site = Site(*place) if place else None
    tally, plate = Tally.of(list(nights.values())), _latest_good_plate(db, code, nights)
    quality = _quality(tally, plate) if plate else None
    faults = _faults(tally, quality, central.settings.solver.camera_rms_arcsec / 60)
    faults += _site_faults(site, plate) if site and plate else []
    clock = recent_clock(db, code)
    if clock and abs(clock.offset_s) > central.settings.status.clock_offset_s:
        faults.append(f"its clock is {clock}")
    verdict, remarks = _verdict(tally, faults)
    if origin := camera_origin(db, code) if is_imported(code) else None:
        verdict, remarks = "unknown", (f"imported from {origin}, with no calibration to judge",)
    key = db.execute("SELECT fingerprint FROM station_keys WHERE code = ?", (code,)).fetchone()
    enrolment = code, standing(db, code), suspension(db, code), key[0] if key else None
    judged = len(nights), quality, verdict, remarks
    return CameraReport(*enrolment, site, *judged, clock, bias_arcmin(db, code), origin)


def _latest_good_plate(db: sqlite3.Connection, code: str, nights: dict[str, Tally]) -> Plate | None:
    night = next((night for night, tally in nights.items() if tally.good_fits), None)
    if night is None:
        return None
    sql = """SELECT plate FROM blocks JOIN calibrations ON block = id
        WHERE station = ? AND start_utc < ? AND failure IS NULL AND residual_px NOT NULL
        ORDER BY start_utc DESC LIMIT 1"""
    # At any longitude, a night is over two days after its date began in Greenwich.
    row = db.execute(sql, (code, to_iso(from_iso(night) + 2 * DAY_S))).fetchone()
    return plate_from_json(row[0]) if row else None


def _quality(tally: Tally, plate: Plate) -> Quality:
    fits, (width_deg, height_deg) = tally.good_fits, field_size_deg(plate)
    residual_px = tally.residual_millipx / 1000 / fits
    return Quality(
        good_fits=fits,
        good_share=fits / (fits + tally.failed_fits),
        matched_stars=tally.matched_stars / fits,
        residual_px=residual_px,
        residual_arcmin=60 * residual_px / plate.scale_px_deg,
        scatter_mag=tally.scatter_millimag / 1000 / fits,
        field_deg=(width_deg, height_deg),
    )


def _faults(tally: Tally, quality: Quality | None, most_arcmin: float) -> list[str]:
    faults = []
    tried = tally.good_fits + tally.failed_fits
    if tried >= _LEAST_FITS and tally.good_fits < _LEAST_GOOD_SHARE * tried:
        faults.append(f"{tally.failed_fits:,} of {tried:,} fits failed under a starry sky")
    elif not tally.good_fits and tally.starry_blocks >= _LEAST_FITS:
        faults.append("it sees stars, but no plate was fitted to them")
    if quality and quality.residual_arcmin > most_arcmin:
        faults.append(f"its residual is over {most_arcmin:g} arcmin")
    if quality and quality.scatter_mag > _MOST_SCATTER_MAG:
        faults.append(f"its photometric scatter is over {_MOST_SCATTER_MAG} mag")
    if tally.clock_blocks > _MOST_CLOCK_SHARE * tally.blocks:
        faults.append(f"its clock was unset or stepped in {tally.clock_blocks:,} blocks")
    return faults


def _site_faults(site: Site, plate: Plate) -> list[str]:
    """Trajectories go by the plate's site, so a position corrected in the settings alone is not."""
    apart_m = float(length(site_position_m(site) - site_position_m(plate.site)))
    fault = f"its latest plate stands {apart_m:,.0f} m from the site in its settings"
    return [fault] if apart_m > _MOST_SITE_ERROR_M else []


def _verdict(tally: Tally, faults: list[str]) -> tuple[str, tuple[str, ...]]:
    if faults:
        return "poor", tuple(faults)
    if not tally.blocks:
        return "unknown", ("it has sent no blocks",)
    if tally.good_fits < _LEAST_FITS:
        return "unknown", (f"it has {tally.good_fits} of the {_LEAST_FITS} good fits to judge by",)
    return "good", ()
