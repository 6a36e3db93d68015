-- Solved meteors. The central database has them all, and the public one those that pass the cuts.
-- A column that ends in _sigma is the standard deviation of its namesake, in the same unit.

CREATE TABLE trajectories (
    id TEXT PRIMARY KEY,
    begin_utc TEXT NOT NULL,
    shower TEXT,
    cameras TEXT NOT NULL,
    camera_count INTEGER NOT NULL,
    peak_abs_mag REAL,
    solar_longitude_deg REAL NOT NULL,

    -- The orbit, J2000; NULL below the Earth's escape speed.
    ra_geo_deg REAL, ra_geo_deg_sigma REAL,
    dec_geo_deg REAL, dec_geo_deg_sigma REAL,
    lon_geo_deg REAL, lon_geo_deg_sigma REAL,
    lat_geo_deg REAL, lat_geo_deg_sigma REAL,
    v_geo_kms REAL, v_geo_kms_sigma REAL,
    lon_helio_deg REAL, lon_helio_deg_sigma REAL,
    lat_helio_deg REAL, lat_helio_deg_sigma REAL,
    v_helio_kms REAL, v_helio_kms_sigma REAL,
    a_au REAL, a_au_sigma REAL,
    e REAL, e_sigma REAL,
    i_deg REAL, i_deg_sigma REAL,
    peri_deg REAL, peri_deg_sigma REAL,
    node_deg REAL, node_deg_sigma REAL,
    lon_peri_deg REAL, lon_peri_deg_sigma REAL,
    lat_peri_deg REAL, lat_peri_deg_sigma REAL,
    q_au REAL, q_au_sigma REAL,
    true_anomaly_deg REAL, true_anomaly_deg_sigma REAL,
    mean_anomaly_deg REAL, mean_anomaly_deg_sigma REAL,
    aphelion_au REAL, aphelion_au_sigma REAL,
    mean_motion_deg_day REAL, mean_motion_deg_day_sigma REAL,
    period_years REAL, period_years_sigma REAL,
    tisserand REAL, tisserand_sigma REAL,

    -- The flight, relative to the ground.
    ra_apparent_deg REAL NOT NULL, ra_apparent_deg_sigma REAL,
    dec_apparent_deg REAL NOT NULL, dec_apparent_deg_sigma REAL,
    azimuth_deg REAL NOT NULL, azimuth_deg_sigma REAL,
    elevation_deg REAL NOT NULL, elevation_deg_sigma REAL,
    v_init_kms REAL NOT NULL, v_init_kms_sigma REAL,
    v_avg_kms REAL NOT NULL, v_avg_kms_sigma REAL,
    begin_lat_deg REAL NOT NULL, begin_lat_deg_sigma REAL,
    begin_lon_deg REAL NOT NULL, begin_lon_deg_sigma REAL,
    begin_height_km REAL NOT NULL, begin_height_km_sigma REAL,
    end_lat_deg REAL NOT NULL, end_lat_deg_sigma REAL,
    end_lon_deg REAL NOT NULL, end_lon_deg_sigma REAL,
    end_height_km REAL NOT NULL, end_height_km_sigma REAL,
    duration_s REAL NOT NULL,

    peak_height_km REAL,
    f_parameter REAL,
    mass_kg REAL,
    convergence_deg REAL NOT NULL,
    fit_error_arcsec REAL NOT NULL,
    begin_in_view INTEGER,
    end_in_view INTEGER,
    shower_number INTEGER,

    -- JSON: the geocentric J2000 state at the beginning (x, y, z in m, then their rates in m/s), its
    -- covariance, and the covariance of q_au, e, i_deg, peri_deg, node_deg and true_anomaly_deg.
    state TEXT,
    state_covariance TEXT,
    element_covariance TEXT,

    recipe TEXT REFERENCES recipes (id),

    -- An orbit that others published: the file it came from, and the shower that they gave it.
    imported TEXT,
    imported_shower TEXT,
    CHECK (imported NOT NULL OR (recipe NOT NULL AND state NOT NULL AND state_covariance NOT NULL))
) STRICT;

CREATE INDEX trajectories_by_time ON trajectories (begin_utc);
-- Only a query that has these very words, peak_abs_mag <= -4, can use it.
CREATE INDEX fireballs_by_time ON trajectories (begin_utc) WHERE peak_abs_mag <= -4;

-- Each camera's part in a trajectory. It has no sight lines or ranges, which would place the camera.
CREATE TABLE contributions (
    trajectory TEXT NOT NULL REFERENCES trajectories (id) ON DELETE CASCADE,
    camera TEXT NOT NULL,
    rejection TEXT,
    used_points INTEGER NOT NULL,
    rms_arcsec REAL,
    clock_offset_s REAL,
    detections TEXT NOT NULL,
    points TEXT NOT NULL,
    PRIMARY KEY (trajectory, camera)
) STRICT;

CREATE VIEW fitted_points AS
SELECT
    trajectory,
    camera,
    value ->> 0 AS time_s,
    value ->> 1 AS length_km,
    value ->> 2 AS lag_m,
    value ->> 3 AS height_km,
    value ->> 4 AS residual_arcsec,
    value ->> 5 AS abs_mag,
    CAST(value ->> 6 AS INTEGER) AS used
FROM contributions, json_each(contributions.points);

-- The software and settings that results were made with.
CREATE TABLE recipes (
    id TEXT PRIMARY KEY,
    software TEXT NOT NULL,
    settings TEXT NOT NULL
) STRICT;

-- The ids of meteors that turned out to be part of another, so that their addresses still lead there.
CREATE TABLE merges (
    id TEXT PRIMARY KEY,
    survivor TEXT NOT NULL
) STRICT, WITHOUT ROWID;
