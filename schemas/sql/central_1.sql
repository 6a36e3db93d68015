-- What the central database holds beside the measurements and the trajectories.

CREATE INDEX blocks_by_station ON blocks (station, start_utc);
CREATE INDEX detections_by_time ON detections (begin_utc, station, duration_s);
CREATE INDEX detections_by_station ON detections (station, begin_utc);

-- The SSH key with which each station may write to its inbox.
CREATE TABLE station_keys (
    code TEXT PRIMARY KEY,
    public_key TEXT NOT NULL,
    fingerprint TEXT NOT NULL UNIQUE,
    registered_utc TEXT NOT NULL
) STRICT;

-- The cameras whose detections are used. The data of the others is kept until they are admitted.
CREATE TABLE admissions (
    code TEXT PRIMARY KEY,
    admitted_utc TEXT NOT NULL
) STRICT;

-- The spans [since, until) in which a camera's detections are left out. An empty since_utc is the
-- beginning of time. The camera is suspended while it has a span with no end.
CREATE TABLE suspensions (
    code TEXT NOT NULL,
    since_utc TEXT NOT NULL,
    until_utc TEXT CHECK (until_utc > since_utc),
    reason TEXT NOT NULL,
    decided_utc TEXT NOT NULL,
    PRIMARY KEY (code, since_utc)
) STRICT;

-- The source of each block that was imported from an ECSV file. Such a block has no calibration.
CREATE TABLE ecsv_files (
    block TEXT PRIMARY KEY REFERENCES blocks (id) ON DELETE CASCADE,
    file TEXT NOT NULL,
    origin TEXT NOT NULL,
    latitude_deg REAL NOT NULL,
    longitude_deg REAL NOT NULL,
    elevation_m REAL NOT NULL,
    width_px INTEGER NOT NULL,
    height_px INTEGER NOT NULL,
    begin_in_view INTEGER,
    end_in_view INTEGER
) STRICT;

-- Where each camera has detected something, in whole degrees. Regions are made of these.
CREATE TABLE places (
    station TEXT NOT NULL,
    latitude_deg REAL NOT NULL,
    longitude_deg REAL NOT NULL,
    PRIMARY KEY (station, latitude_deg, longitude_deg)
) STRICT, WITHOUT ROWID;

-- The detections that have come, gone or changed since they were last correlated.
CREATE TABLE pending (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    detection TEXT NOT NULL,
    station TEXT NOT NULL,
    begin_utc TEXT NOT NULL,
    duration_s REAL NOT NULL
) STRICT;

CREATE INDEX pending_by_time ON pending (begin_utc);

CREATE TRIGGER detection_added AFTER INSERT ON detections
BEGIN
    INSERT INTO pending VALUES (NULL, new.id, new.station, new.begin_utc, new.duration_s);
    INSERT INTO places
    SELECT new.station, round(plate ->> '$.site.latitude_deg'), round(plate ->> '$.site.longitude_deg')
    FROM calibrations WHERE block = new.block
    ON CONFLICT DO NOTHING;
END;

CREATE TRIGGER detection_removed AFTER DELETE ON detections
BEGIN
    INSERT INTO pending VALUES (NULL, old.id, old.station, old.begin_utc, old.duration_s);
END;

-- An insert here makes a camera's detections pending, from a time on.
CREATE VIEW reconsider (code, since_utc) AS SELECT NULL, NULL WHERE 0;

CREATE TRIGGER reconsidered INSTEAD OF INSERT ON reconsider
BEGIN
    INSERT INTO pending SELECT NULL, id, station, begin_utc, duration_s FROM detections
    WHERE station = new.code AND begin_utc >= new.since_utc;
END;

CREATE TRIGGER camera_admitted AFTER INSERT ON admissions
BEGIN
    INSERT INTO reconsider VALUES (new.code, '');
END;

CREATE TRIGGER camera_dismissed AFTER DELETE ON admissions
BEGIN
    INSERT INTO reconsider VALUES (old.code, '');
END;

CREATE TRIGGER suspension_added AFTER INSERT ON suspensions
BEGIN
    INSERT INTO reconsider VALUES (new.code, new.since_utc);
END;

CREATE TRIGGER suspension_ended AFTER UPDATE OF until_utc ON suspensions
BEGIN
    INSERT INTO reconsider VALUES (new.code, new.until_utc);
END;

CREATE TRIGGER suspension_lifted AFTER DELETE ON suspensions
BEGIN
    INSERT INTO reconsider VALUES (old.code, old.since_utc);
END;

-- A group of detections of one meteor. If it could be solved, a trajectory has the same id.
-- It is published unless it has a rejection, which is its failed_cuts until the coordinator decides.
-- members is a digest of its detections' ids, and inputs one of all that it was solved from.
CREATE TABLE events (
    id TEXT PRIMARY KEY,
    begin_utc TEXT NOT NULL,
    cameras TEXT NOT NULL,
    rejection TEXT,
    failed_cuts TEXT,
    members TEXT NOT NULL,
    inputs TEXT NOT NULL,
    recipe TEXT NOT NULL REFERENCES recipes (id),
    solved_utc TEXT NOT NULL
) STRICT;

CREATE INDEX events_by_time ON events (begin_utc);

-- One row: how many events have no rejection. To count them would take longer with every year.
CREATE TABLE totals (
    orbits INTEGER NOT NULL
) STRICT;

INSERT INTO totals VALUES (0);

-- What became of each detection: it is part of an event, or there is a reason why not.
-- last_event outlives the event, so that a meteor that is withdrawn and comes back has its old id.
CREATE TABLE outcomes (
    detection TEXT PRIMARY KEY,
    event TEXT REFERENCES events (id),
    reason TEXT,
    last_event TEXT,
    CHECK ((event IS NULL) != (reason IS NULL))
) STRICT, WITHOUT ROWID;

CREATE INDEX outcomes_by_event ON outcomes (event);

-- One row: the settings that the stored results follow, as JSON.
CREATE TABLE solved_with (
    settings TEXT NOT NULL
) STRICT;

INSERT INTO solved_with VALUES ('');

-- The events that have changed or gone since the public database was last brought up to date.
CREATE TABLE unpublished (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    event TEXT NOT NULL
) STRICT;

CREATE TRIGGER event_added AFTER INSERT ON events
BEGIN
    UPDATE totals SET orbits = orbits + (new.rejection IS NULL);
    INSERT INTO unpublished (event) VALUES (new.id);
END;

CREATE TRIGGER event_changed AFTER UPDATE ON events
BEGIN
    UPDATE totals SET orbits = orbits + (new.rejection IS NULL) - (old.rejection IS NULL);
    INSERT INTO unpublished (event) VALUES (new.id);
END;

CREATE TRIGGER event_withdrawn AFTER DELETE ON events
BEGIN
    UPDATE totals SET orbits = orbits - (old.rejection IS NULL);
    DELETE FROM trajectories WHERE id = old.id;
    INSERT INTO unpublished (event) VALUES (old.id);
END;

-- The secret: where the public is told that the cameras of each home stand.
CREATE TABLE displacements (
    latitude_deg REAL NOT NULL,
    longitude_deg REAL NOT NULL,
    public_latitude_deg REAL NOT NULL,
    public_longitude_deg REAL NOT NULL
) STRICT;

CREATE INDEX displacements_by_latitude ON displacements (latitude_deg);
