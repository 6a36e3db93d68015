"""A fireball and its fall, as the terminal shows them."""

from collections.abc import Iterator
from textwrap import fill
from typing import TYPE_CHECKING

from archive.web import wording

if TYPE_CHECKING:
    from central.fireballs.records import Deviation, Fall, Fireball, State

_WIDTH = 100


def fireball_lines(fireball: "Fireball") -> Iterator[str]:
    cameras = ", ".join(each.camera for each in fireball.cameras)
    yield f"Fireball of {wording.moment(fireball.begin_utc)} UTC, from {cameras}"
    yield fill(_plain(fireball.outlook), _WIDTH)
    yield from (fill(f"Note: {note}", _WIDTH) for note in fireball.notes)
    yield "\nFits, km        Cameras  Points   Radiant azimuth  Radiant elevation  Speed, km/s"
    for fit in fireball.fits:
        azimuth = _measured(fit.azimuth_deg, fit.azimuth_deg_sigma)
        elevation = _measured(fit.elevation_deg, fit.elevation_deg_sigma)
        yield (
            f"{fit.top_km:6.1f} to {fit.bottom_km:<5.1f}{fit.camera_count:8}{fit.point_count:8}"
            f"{azimuth:>18}{elevation:>19}{fit.mean_speed_kms:13.2f}"
        )
    for deviation in fireball.deviations:
        yield from _deviation_lines(deviation)
    if fireball.slowing:
        yield "\nHeight, km       Speed, km/s  Deceleration, km/s2  Pressure, MPa  Dynamic mass"
    for each in fireball.slowing:
        speed = _measured(each.speed_kms, each.speed_kms_sigma)
        slowing = _measured(each.deceleration_kms2, each.deceleration_kms2_sigma)
        low, high = (_mass(each.mass_kg * each.mass_factor**side) for side in (-1, 1))
        yield (
            f"{each.height_km:10.1f}{speed:>18}{slowing:>21}{each.pressure_mpa:15.3f}"
            f"  {_mass(each.mass_kg)} ({low} to {high})"
        )
    if fireball.slowing:
        body = f'{fireball.density_kg_m3:g} kg/m3 and the shape "{fireball.shape}"'
        yield f"The masses are for {body}, in the air of {fireball.sounding or 'NRLMSISE-00'}."
        yield "They read low while fragments trail behind."
    yield f"\n{_end(fireball.end)}"


def fall_lines(fall: "Fall") -> Iterator[str]:
    yield f"Fall of {wording.moment(fall.begin_utc)} UTC"
    yield fill(_plain(fall.outlook), _WIDTH)
    yield _end(fall.end)
    yield from (fill(f"Warning: {warning}", _WIDTH) for warning in fall.warnings)
    if not fall.zones:
        yield "There is no strewn field. To follow a stone all the same, give its --mass."
        return
    still = "" if fall.winds else " WITH NO WINDS"
    yield f"\nStrewn field{still}"
    yield "  Mass           Latitude   Longitude   95% within, km  Fall, s  Km per 10 m/s of wind"
    for zone in fall.zones:
        name = _mass(zone.mass_kg) + (" (main)" if zone.main else "")
        size = f"{zone.length_km:.1f} x {zone.width_km:.1f}"
        yield (
            f"  {name:<14}{zone.latitude_deg:9.4f}{zone.longitude_deg:12.4f}{size:>17}"
            f"{zone.flight_s:9.0f}{zone.drift_km:23.1f}"
        )
    yield "\nAssumed"
    for assumption in fall.assumptions:
        yield fill(assumption, _WIDTH, initial_indent="  ", subsequent_indent="    ")


def _deviation_lines(found: "Deviation") -> Iterator[str]:
    verdict = "a swerve" if found.significant else "within three sigmas of none"
    up = _measured(found.up_deg, found.up_deg_sigma)
    right = _measured(found.right_deg, found.right_deg_sigma)
    speed = _measured(found.sideways_m_s, found.sideways_m_s_sigma)
    offset = _measured(found.offset_m, found.offset_m_sigma)
    yield f"\nDeviation below {found.height_km:.1f} km: {verdict}"
    yield f"  {up} deg up, and {right} deg to the right"
    yield f"  {speed} m/s sideways, and {offset} m aside at the end"


def _end(end: "State") -> str:
    place = f"latitude {end.latitude_deg:.4f}, longitude {end.longitude_deg:.4f}"
    speed = _measured(end.speed_kms, end.speed_kms_sigma)
    return f"End: {place}, height {end.height_km:.2f} km, at {speed} km/s"


def _measured(value: float, sigma: float) -> str:
    return _plain(wording.measured(value, sigma))


def _mass(mass_kg: float) -> str:
    return _plain(wording.mass(mass_kg))


def _plain(text: str) -> str:
    return text.replace("\xa0", " ").replace("\N{MINUS SIGN}", "-").replace("±", "+/-")
