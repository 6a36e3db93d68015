"""A meteor in plain words."""

from datetime import datetime

from archive.web.wording import magnitude, mass, number
from schemas.measurements import Row
from schemas.phrases import count
from sky.geodesy import earth_fixed_m
from sky.showers import shower_name
from sky.vectors import length

_BEARINGS = "north north-east east south-east south south-west west north-west".split()  # noqa: SIM905
_AS_BRIGHT = (
    (-12.7, "brighter than the full Moon"),
    (-5.0, "brighter than Venus"),
    (-3.5, "about as bright as Venus"),
    (-1.7, "about as bright as Jupiter"),
    (1.5, "like one of the brightest stars"),
    (3.5, "like a middling star"),
    (float("inf"), "like a faint star"),
)
_PLANETS_AU = (
    *(("Mercury", 0.387), ("Venus", 0.723), ("the Earth", 1.0), ("Mars", 1.524)),
    *(("Jupiter", 5.2), ("Saturn", 9.54), ("Uranus", 19.2), ("Neptune", 30.1)),
)
# Beyond this, a period is too uncertain to be worth a sentence.
_VAGUE_SHARE = 0.3


def headline(row: Row) -> str:
    name = row["shower"] and shower_name(row["shower"])
    if name and name.endswith("ids"):
        return f"{'An' if name[0].lower() in 'aeiou' else 'A'} {name[:-1]} meteor"
    return f"A meteor of the shower {name}" if name else "A sporadic meteor"


def when(row: Row) -> str:
    moment = datetime.fromisoformat(row["begin_utc"])
    return f"{moment.day} {moment:%B %Y} at {moment:%H:%M:%S} UTC"


def path_km(row: Row) -> float:
    begin_m, end_m = (
        earth_fixed_m(row[f"{end}_lat_deg"], row[f"{end}_lon_deg"], row[f"{end}_height_km"] * 1000)
        for end in ("begin", "end")
    )
    return float(length(end_m - begin_m)) / 1000


def summary(row: Row) -> str:
    return " ".join(filter(None, [_flight(row), _light(row), _origin(row)]))


def _flight(row: Row) -> str:
    bearing = _BEARINGS[round(row["azimuth_deg"] / 45) % 8]
    return (
        f"{count(row['camera_count'], 'camera')} saw it come from the {bearing} at "
        f"{number(row['v_init_kms'], 0, 'km/s')}. It appeared "
        f"{number(row['begin_height_km'], 0, 'km')} up, crossed {number(path_km(row), 0, 'km')} of "
        f"air in {number(row['duration_s'], 1, 's')}, and was last seen at "
        f"{number(row['end_height_km'], 0, 'km')}."
    )


def _light(row: Row) -> str:
    if (peak := row["peak_abs_mag"]) is None:
        return ""
    likeness = next(words for limit, words in _AS_BRIGHT if peak <= limit)
    seen = f"From 100 km away it peaked at magnitude {magnitude(peak)}, {likeness}"
    if not row["mass_kg"]:
        return f"{seen}."
    return f"{seen}, and its light puts its mass at {_mass_bound(row)} {mass(row['mass_kg'])}."


def _mass_bound(row: Row) -> str:
    return "about" if row["begin_in_view"] and row["end_in_view"] else "no less than"


def _origin(row: Row) -> str:
    if row["e"] is None:
        return "It was too slow to escape the Earth, so it has no orbit about the Sun."
    if row["e"] >= 1:
        return (
            "As measured, its orbit is open and does not return to the Sun; "
            "nearly always that means that the speed was measured a little too high."
        )
    period = row["period_years"]
    if not period or (row["period_years_sigma"] or 0) > _VAGUE_SHARE * period:
        return (
            f"Its orbit passed {number(row['q_au'], 2, 'au')} from the Sun; its period is unsure."
        )
    passed = [name for name, radius_au in _PLANETS_AU if radius_au < row["aphelion_au"]]
    reach = f", out past the orbit of {passed[-1]}" if row["aphelion_au"] > 1.1 else ""
    return f"It had circled the Sun once in {number(period, int(period < 10), 'years')}{reach}."
