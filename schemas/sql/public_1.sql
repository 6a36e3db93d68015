-- What the public database holds beside the trajectories.

-- Unless a camera's operator shares its position, that is displaced by up to 2 km.
CREATE TABLE cameras (
    code TEXT PRIMARY KEY,
    latitude_deg REAL NOT NULL,
    longitude_deg REAL NOT NULL,
    elevation_m REAL NOT NULL,
    displaced INTEGER NOT NULL
) STRICT;
