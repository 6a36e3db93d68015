"""Whether anything reached the ground, and what to beware of, in words."""

from collections.abc import Iterator, Sequence

from archive.web.wording import mass
from central.fireballs.records import PartFit, Slowing, State
from central.fireballs.sights import Solved
from schemas.settings.fireballs import FireballSettings

_NOTHING = "Nothing is likely to have survived"
# A stone goes dark at about 3 km/s.
_STILL_GLOWING_KMS = 6.0
_DEEP_KM = 50.0


def outlook(end: State, landed_kg: float | None, settings: FireballSettings) -> tuple[bool, str]:
    seen = f"it was last seen at a height of {end.height_km:.1f} km, at {end.speed_kms:.1f} km/s"
    if end.elevation_deg <= 0:
        return False, f"Nothing is likely to have fallen here: {seen}, and rising."
    if end.height_km > settings.survival_height_km or end.speed_kms > settings.survival_speed_kms:
        limits = f"{settings.survival_height_km:g} km and {settings.survival_speed_kms:g} km/s"
        return False, f"{_NOTHING}: {seen}. Meteorites come from fireballs that get below {limits}."
    if landed_kg is None:
        return True, f"Meteorites may have fallen: {seen}. Its mass could not be measured."
    if landed_kg < settings.survival_mass_kg:
        return False, f"{_NOTHING}: {seen}, and would leave only about {mass(landed_kg)}."
    return True, f"Meteorites are likely: {seen}, and would leave about {mass(landed_kg)}."


def cautions(
    solved: Solved, fits: Sequence[PartFit], end: State, final: Slowing | None
) -> Iterator[str]:
    if final is None:
        yield "The slowing at the end is too slight or too uncertain to give a mass."
    last, _ = max(
        zip(solved.observations, solved.contributions, strict=True),
        key=lambda pair: pair[1].points.time_s[-1],
    )
    if last.end_in_view is False:
        yield "It left the view of the last camera, so it went lower and slower than was seen."
    elif end.height_km < _DEEP_KM and end.speed_kms > _STILL_GLOWING_KMS:
        yield "It was still fast when last seen: it either broke up there, or went on unseen."
    for fit in fits:
        if fit.camera_count < 2:
            heights = f"from {fit.top_km:.1f} to {fit.bottom_km:.1f} km"
            yield f"One camera alone saw it {heights}, so a swerve along its view would not show."
