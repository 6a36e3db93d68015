"""The frames in which radiants are mapped."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from central.explorer.selection.hammer import from_centre_deg
from sky.vectors import Array


@dataclass(frozen=True)
class Frame:
    """`landmarks` name longitudes on the frame's equator."""

    name: str
    explanation: str
    longitude: str
    latitude: str
    speed: str
    speed_name: str
    speed_range_kms: tuple[float, float]
    centre_deg: float
    sun_centred: bool
    landmarks: Mapping[int, str] = field(default_factory=dict)

    @property
    def columns(self) -> tuple[str, str, str]:
        return self.longitude, self.latitude, "solar_longitude_deg"

    def angles_deg(self, lon_deg: Array, lat_deg: Array, sol_deg: Array) -> tuple[Array, Array]:
        """From the values of `columns`: the longitude from the map's centre, and the latitude."""
        lon_deg = lon_deg - sol_deg if self.sun_centred else lon_deg
        return from_centre_deg(lon_deg, self.centre_deg), lat_deg


FRAMES = {
    "ecliptic": Frame(
        "Sun-centred ecliptic",
        "Geocentric radiants by ecliptic longitude from the Sun, and latitude. "
        "The Earth moves towards the apex.",
        *("lon_geo_deg", "lat_geo_deg", "v_geo_kms", "Geocentric speed"),
        speed_range_kms=(10, 72),
        centre_deg=270,
        sun_centred=True,
        landmarks={0: "Sun", 270: "apex", 180: "anti-Sun"},
    ),
    "equatorial": Frame(
        "Equatorial",
        "Geocentric radiants by right ascension and declination, J2000.",
        *("ra_geo_deg", "dec_geo_deg", "v_geo_kms", "Geocentric speed"),
        speed_range_kms=(10, 72),
        centre_deg=180,
        sun_centred=False,
    ),
    # Most heliocentric radiants lie near the antapex, which a map about the apex would cut in two.
    "heliocentric": Frame(
        "Heliocentric",
        "Radiants with the Earth's motion taken out, by ecliptic longitude from the Sun, and "
        "latitude. Retrograde orbits are on the side of the apex.",
        *("lon_helio_deg", "lat_helio_deg", "v_helio_kms", "Heliocentric speed"),
        speed_range_kms=(20, 45),
        centre_deg=180,
        sun_centred=True,
        landmarks={270: "apex", 180: "anti-Sun", 90: "antapex"},
    ),
}
