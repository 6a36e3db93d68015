-- What each camera has contributed. central/public/nights.py keeps it, so that no page need count.

CREATE INDEX contributions_by_camera ON contributions (camera, trajectory);

-- A camera that has moved or gone loses all its rows here, and they are made again.
CREATE TABLE camera_summaries (
    code TEXT PRIMARY KEY REFERENCES cameras (code) ON DELETE CASCADE,
    nights INTEGER NOT NULL,
    detections INTEGER NOT NULL,
    orbits INTEGER NOT NULL,
    dropped INTEGER NOT NULL,
    last_night TEXT,
    last_contact_utc TEXT,
    rms_arcsec REAL,
    clock_offset_s REAL,
    azimuth_deg REAL,
    altitude_deg REAL,
    width_deg REAL,
    height_deg REAL,
    footprint TEXT,
    origin TEXT
) STRICT;

CREATE TABLE camera_nights (
    code TEXT NOT NULL REFERENCES cameras (code) ON DELETE CASCADE,
    night TEXT NOT NULL,
    detections INTEGER NOT NULL,
    orbits INTEGER NOT NULL,
    dropped INTEGER NOT NULL,
    rms_arcsec REAL,
    PRIMARY KEY (code, night)
) STRICT, WITHOUT ROWID;

CREATE TABLE camera_clocks (
    code TEXT NOT NULL REFERENCES cameras (code) ON DELETE CASCADE,
    day TEXT NOT NULL,
    offset_s REAL NOT NULL,
    meteors INTEGER NOT NULL,
    only_partner TEXT,
    PRIMARY KEY (code, day)
) STRICT, WITHOUT ROWID;

-- Digests of what central held when the rows above were made: of a night's blocks, and under an
-- empty night, of the camera's batches.
CREATE TABLE camera_marks (
    code TEXT NOT NULL REFERENCES cameras (code) ON DELETE CASCADE,
    night TEXT NOT NULL,
    mark INTEGER NOT NULL,
    PRIMARY KEY (code, night)
) STRICT, WITHOUT ROWID;

-- The hours, as in a trajectory's id (2024121413), in which a camera's meteors have changed.
CREATE TABLE camera_hours_due (
    code TEXT NOT NULL,
    hour TEXT NOT NULL,
    PRIMARY KEY (code, hour)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER contribution_added AFTER INSERT ON contributions
BEGIN
    INSERT INTO camera_hours_due VALUES (new.camera, substr(new.trajectory, 1, 10))
    ON CONFLICT DO NOTHING;
END;

CREATE TRIGGER contribution_removed AFTER DELETE ON contributions
BEGIN
    INSERT INTO camera_hours_due VALUES (old.camera, substr(old.trajectory, 1, 10))
    ON CONFLICT DO NOTHING;
END;
