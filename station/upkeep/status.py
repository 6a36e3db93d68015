"""Whether a station is well. Each subject is judged by one function."""

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from archive.store import DATABASE_NAME, Archive
from schemas.database import explaining
from schemas.errors import FileError
from schemas.files import check_writable
from schemas.health import Finding, Level
from schemas.paths import AnyPath
from schemas.phrases import duration_text, size_text
from schemas.settings.station import StationSettings
from sky.sun import sun_altitude_deg
from sky.times import DAY_S, from_iso
from station.upkeep.vitals import LOSS_DAYS, Vitals, read_vitals

_SILENT_DARK_S, _SUN_STEP_S = 1800.0, 300.0
_MOST_DROPPED = 0.01
_MOST_CLOCK_OFFSET_S = 0.5
_STARRY_BLOCKS_FOR_A_FIT, _UNFITTED_S = 360, 21 * DAY_S
_MOST_UNMEASURED = 360
_LATE_S, _VERY_LATE_S = 2 * DAY_S, 7 * DAY_S
_Verdict = tuple[Level, str]


@dataclass(frozen=True)
class StationStatus:
    """`vitals` is None if the archive cannot be read."""

    findings: tuple[Finding, ...]
    vitals: Vitals | None


def station_status(folder: AnyPath) -> StationStatus:
    """Judge a station's capture, clock, calibration, disk and sync. It may be running."""
    try:
        with Archive(Path(folder)) as archive, explaining(archive.folder / DATABASE_NAME):
            check_writable(archive.folder)
            vitals = read_vitals(archive, time.time())
    except FileError as error:
        return StationStatus((Finding("archive", "critical", str(error)),), None)
    return StationStatus(judge(vitals, archive.settings), vitals)


def judge(vitals: Vitals, settings: StationSettings) -> tuple[Finding, ...]:
    # A station that only imports has no camera to be silent.
    live = vitals.capturing or bool(settings.capture.source)
    verdicts = {
        "capture": _capture(vitals, settings, live),
        "frames": _frames(vitals),
        "clock": _clock(vitals, live),
        "calibration": _calibration(vitals, live),
        "measuring": _measuring(vitals),
        "disk": _disk(vitals),
        "sync": _sync(vitals),
    }
    return tuple(Finding(subject, *verdict) for subject, verdict in verdicts.items())


def _age_s(vitals: Vitals, utc: str | None) -> float:
    return from_iso(vitals.now_utc) - from_iso(utc) if utc else np.inf


def _ago(vitals: Vitals, utc: str | None) -> str:
    return f"{duration_text(_age_s(vitals, utc))} ago" if utc else "never"


def _capture(vitals: Vitals, settings: StationSettings, live: bool) -> _Verdict:
    last = f"last block: {_ago(vitals, vitals.last_block_utc)}"
    if not live:
        return "ok", f"no camera is set; {last}"
    if not vitals.capturing:
        return (
            "critical",
            f"it is not running; {last}; start it, or remove `source` if RMS captures",
        )
    back_s = np.arange(0, min(_age_s(vitals, vitals.last_block_utc), 7 * DAY_S), _SUN_STEP_S)
    sun_deg = sun_altitude_deg(settings.camera.site, from_iso(vitals.now_utc) - back_s)
    dark = sun_deg < settings.capture.sun_altitude_deg
    # A new station has missed no night yet.
    dark = dark if vitals.last_block_utc else np.logical_and.accumulate(dark)
    if dark.sum() * _SUN_STEP_S > _SILENT_DARK_S:
        return "critical", f"the camera has been silent in the dark; {last}; see logs/capture.log"
    return "ok", f"running; {last}"


def _frames(vitals: Vitals) -> _Verdict:
    text = f"{vitals.dropped_frames:,} of {vitals.frames:,} dropped in 24 h"
    if vitals.dropped_frames > _MOST_DROPPED * vitals.frames:
        return "warning", f"{text}; check the cable, the power supply and the load"
    return "ok", text


def _clock(vitals: Vitals, live: bool) -> _Verdict:
    if vitals.clock_flagged_blocks:
        return "warning", f"{vitals.clock_flagged_blocks:,} blocks in 24 h have doubtful times"
    if abs(vitals.clock_offset_s or 0) > _MOST_CLOCK_OFFSET_S:
        return "warning", f"central finds it off by {vitals.clock_offset_s:+.1f} s"
    if live and vitals.clock_synchronised is False:
        return "warning", "neither NTP nor GPS steers it; try `timedatectl set-ntp true`"
    return "ok", "synchronised" if vitals.clock_synchronised else "no step was noticed"


def _calibration(vitals: Vitals, live: bool) -> _Verdict:
    last, unfitted_s = _ago(vitals, vitals.last_fit_utc), _age_s(vitals, vitals.last_fit_utc)
    if vitals.starry_blocks >= _STARRY_BLOCKS_FOR_A_FIT and unfitted_s > DAY_S:
        return "critical", "blind: there are stars, but no plate fits; run `station calibrate`"
    if vitals.plate_version is None and vitals.last_fit_utc is None:
        return "warning", "there is no plate yet; one is found on the first clear night"
    if live and vitals.last_fit_utc and unfitted_s > _UNFITTED_S:
        return "warning", f"the last good fit was {last}; if the sky was clear, check the lens"
    return "ok", f"last good fit: {last}"


def _measuring(vitals: Vitals) -> _Verdict:
    text = f"blocks in 24 h: {vitals.blocks:,}; meteors: {vitals.meteors:,}"
    text += f"; waiting: {vitals.unmeasured_blocks:,}"
    if vitals.unmeasured_blocks > _MOST_UNMEASURED:
        return "warning", f"{text}; see logs/measuring.log"
    if vitals.problems:
        return "warning", f"{text}; problems: {len(vitals.problems):,}, as {vitals.problems[-1]}"
    return "ok", text


def _disk(vitals: Vitals) -> _Verdict:
    quota = f" of {size_text(vitals.quota_bytes)}" if vitals.quota_bytes else ""
    text = f"{size_text(vitals.used_bytes)}{quota} used, {size_text(vitals.free_bytes)} free"
    if vitals.lost_blocks:
        lost = f"in {LOSS_DAYS} days, {vitals.lost_blocks:,} blocks that central lacks were pruned"
        return "critical", f"{text}; {lost}"
    if vitals.free_bytes < vitals.floor_bytes / 2:
        return "critical", f"{text}, and the floor is {size_text(vitals.floor_bytes)}"
    if vitals.free_bytes < vitals.floor_bytes or vitals.used_bytes > (vitals.quota_bytes or np.inf):
        return "warning", f"{text}; run `station prune`"
    return "ok", text


def _sync(vitals: Vitals) -> _Verdict:
    if not (vitals.last_push_utc or vitals.push_failures):
        return "ok", "this station has not joined a network"
    text = f"blocks that central lacks: {vitals.unacknowledged_blocks:,}"
    text += f"; last receipt: {_ago(vitals, vitals.last_receipt_utc)}"
    if vitals.push_failure:
        text += f"; pushes that failed in a row: {vitals.push_failures:,} ({vitals.push_failure})"
    elif vitals.standing in ("waiting", "suspended"):
        text += f"; at central this camera is {vitals.standing}"
    # A backlog that is moving is not late.
    ages_s = (
        _age_s(vitals, utc) for utc in (vitals.oldest_unacknowledged_utc, vitals.last_receipt_utc)
    )
    late_s = min(ages_s) if vitals.unacknowledged_blocks else 0.0
    if late_s > _VERY_LATE_S:
        return "critical", text
    doubtful = late_s > _LATE_S or vitals.push_failures > 2 or vitals.standing == "suspended"
    return "warning" if doubtful else "ok", text
