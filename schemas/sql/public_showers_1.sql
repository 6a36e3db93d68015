-- The showers as the published orbits show them. central/showers writes these.

-- The radiant and speed are those at the median solar longitude, and drifts are per degree of it.
CREATE TABLE showers (
    code TEXT PRIMARY KEY,
    iau_no INTEGER NOT NULL,
    orbits INTEGER NOT NULL,
    sol_lon_deg REAL NOT NULL,
    ra_geo_deg REAL NOT NULL,
    dec_geo_deg REAL NOT NULL,
    sce_lon_deg REAL NOT NULL,
    sce_lat_deg REAL NOT NULL,
    v_geo_kms REAL NOT NULL,
    dispersion_deg REAL NOT NULL,
    v_dispersion_kms REAL NOT NULL,
    first_sol_lon_deg REAL NOT NULL,
    last_sol_lon_deg REAL NOT NULL,
    ra_drift REAL,
    dec_drift REAL,
    sce_lon_drift REAL, sce_lon_drift_sigma REAL,
    sce_lat_drift REAL, sce_lat_drift_sigma REAL,
    v_drift_kms REAL, v_drift_kms_sigma REAL,
    q_au REAL NOT NULL,
    e REAL NOT NULL,
    i_deg REAL NOT NULL,
    peri_deg REAL NOT NULL,
    node_deg REAL NOT NULL,
    a_au REAL
) STRICT, WITHOUT ROWID;

-- Orbits of all years in each quarter of a degree. The sporadics have an empty shower.
CREATE TABLE shower_activity (
    shower TEXT NOT NULL,
    sol_lon_deg REAL NOT NULL,
    orbits INTEGER NOT NULL,
    PRIMARY KEY (shower, sol_lon_deg)
) STRICT, WITHOUT ROWID;

-- Where in the index each shower's members are, and a digest that tells when they have changed.
CREATE TABLE shower_hours (
    shower TEXT NOT NULL,
    hour TEXT NOT NULL,
    sol_lon_deg REAL NOT NULL,
    orbits INTEGER NOT NULL,
    digest INTEGER NOT NULL,
    PRIMARY KEY (shower, hour)
) STRICT, WITHOUT ROWID;

CREATE INDEX shower_hours_by_hour ON shower_hours (hour);

CREATE TABLE shower_hours_due (hour TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;
CREATE TABLE showers_due (code TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;

CREATE TRIGGER showers_after_packing AFTER INSERT ON index_hours
BEGIN INSERT INTO shower_hours_due VALUES (new.hour) ON CONFLICT DO NOTHING; END;

CREATE TRIGGER showers_after_unpacking AFTER DELETE ON index_hours
BEGIN INSERT INTO shower_hours_due VALUES (old.hour) ON CONFLICT DO NOTHING; END;

CREATE TRIGGER shower_hour_added AFTER INSERT ON shower_hours
BEGIN
    INSERT INTO shower_activity VALUES (new.shower, new.sol_lon_deg, new.orbits)
    ON CONFLICT DO UPDATE SET orbits = orbits + new.orbits;
    INSERT INTO showers_due SELECT new.shower WHERE new.shower != '' ON CONFLICT DO NOTHING;
END;

CREATE TRIGGER shower_hour_removed AFTER DELETE ON shower_hours
BEGIN
    UPDATE shower_activity SET orbits = orbits - old.orbits
    WHERE shower = old.shower AND sol_lon_deg = old.sol_lon_deg;
    DELETE FROM shower_activity
    WHERE shower = old.shower AND sol_lon_deg = old.sol_lon_deg AND orbits = 0;
    INSERT INTO showers_due SELECT old.shower WHERE old.shower != '' ON CONFLICT DO NOTHING;
END;
