-- What the public database holds beside the trajectories.

-- Unless a camera's operator shares its position, that is displaced by up to 2 km.
CREATE TABLE cameras (
    code TEXT PRIMARY KEY,
    latitude_deg REAL NOT NULL,
    longitude_deg REAL NOT NULL,
    elevation_m REAL NOT NULL,
    displaced INTEGER NOT NULL
) STRICT;

-- One row: how many trajectories there are. To count them would take longer with every year.
CREATE TABLE totals (
    orbits INTEGER NOT NULL
) STRICT;

INSERT INTO totals VALUES (0);

CREATE TRIGGER orbit_added AFTER INSERT ON trajectories
BEGIN UPDATE totals SET orbits = orbits + 1; END;

CREATE TRIGGER orbit_removed AFTER DELETE ON trajectories
BEGIN UPDATE totals SET orbits = orbits - 1; END;
