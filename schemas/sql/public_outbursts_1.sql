-- Outbursts and unknown showers. central/outbursts writes these from the index of orbits.

CREATE TABLE outbursts (
    id TEXT PRIMARY KEY,
    shower TEXT,
    first_utc TEXT NOT NULL,
    last_utc TEXT NOT NULL,
    peak_utc TEXT NOT NULL,
    solar_longitude_deg REAL NOT NULL,
    members INTEGER NOT NULL,
    found INTEGER NOT NULL,
    expected REAL NOT NULL,
    compared_with TEXT NOT NULL,
    log10_false_alarms REAL NOT NULL,
    sigma REAL NOT NULL,
    window_start_utc TEXT NOT NULL,
    window_h INTEGER NOT NULL,
    frame TEXT NOT NULL,
    radius_deg REAL NOT NULL,
    ra_geo_deg REAL NOT NULL,
    dec_geo_deg REAL NOT NULL,
    sun_lon_geo_deg REAL NOT NULL,
    lat_geo_deg REAL NOT NULL,
    v_geo_kms REAL NOT NULL,
    sun_lon_helio_deg REAL NOT NULL,
    lat_helio_deg REAL NOT NULL,
    v_helio_kms REAL NOT NULL,
    q_au REAL,
    e REAL,
    i_deg REAL,
    peri_deg REAL,
    node_deg REAL,
    a_au REAL,
    nearest_shower TEXT,
    nearest_deg REAL
) STRICT;

CREATE INDEX outbursts_by_time ON outbursts (last_utc);

CREATE TABLE outburst_members (
    trajectory TEXT NOT NULL,
    outburst TEXT NOT NULL REFERENCES outbursts (id) ON DELETE CASCADE,
    PRIMARY KEY (outburst, trajectory)
) STRICT, WITHOUT ROWID;

CREATE TABLE outburst_merges (
    id TEXT PRIMARY KEY,
    survivor TEXT NOT NULL REFERENCES outbursts (id) ON DELETE CASCADE
) STRICT, WITHOUT ROWID;

CREATE TABLE outburst_detections (
    outburst TEXT NOT NULL REFERENCES outbursts (id) ON DELETE CASCADE,
    start_s INTEGER NOT NULL,
    hours INTEGER NOT NULL,
    frame TEXT NOT NULL,
    radius_deg REAL NOT NULL,
    centre_lon_deg REAL NOT NULL,
    centre_lat_deg REAL NOT NULL,
    centre_kms REAL NOT NULL,
    speed_ratio REAL NOT NULL,
    first_s REAL NOT NULL,
    last_s REAL NOT NULL,
    found INTEGER NOT NULL,
    expected REAL NOT NULL,
    log10_false_alarms REAL NOT NULL,
    shower TEXT,
    compared_with TEXT NOT NULL,
    sun_lon_geo_deg REAL NOT NULL,
    lat_geo_deg REAL NOT NULL,
    v_geo_kms REAL NOT NULL,
    sun_lon_helio_deg REAL NOT NULL,
    lat_helio_deg REAL NOT NULL,
    v_helio_kms REAL NOT NULL
) STRICT;

CREATE INDEX outburst_detections_by_outburst ON outburst_detections (outburst);
CREATE INDEX outburst_detections_by_time ON outburst_detections (start_s);

CREATE TABLE outburst_recipe (
    digest TEXT NOT NULL
) STRICT;

CREATE TABLE outburst_stale (
    hour TEXT PRIMARY KEY
) STRICT, WITHOUT ROWID;

CREATE TRIGGER outbursts_after_insert AFTER INSERT ON index_hours
BEGIN INSERT INTO outburst_stale VALUES (new.hour) ON CONFLICT DO NOTHING; END;

CREATE TRIGGER outbursts_after_delete AFTER DELETE ON index_hours
BEGIN INSERT INTO outburst_stale VALUES (old.hour) ON CONFLICT DO NOTHING; END;
