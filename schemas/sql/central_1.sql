-- What the central database holds beside the measurements and the trajectories.

CREATE INDEX blocks_by_station ON blocks (station, start_utc);
CREATE INDEX detections_by_time ON detections (begin_utc);

-- The cameras whose detections are used. The data of the others is kept until they are admitted.
CREATE TABLE admissions (
    code TEXT PRIMARY KEY,
    admitted_utc TEXT NOT NULL
) STRICT;

-- The times around which detections have changed since they were last correlated.
CREATE TABLE pending (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    begin_utc TEXT NOT NULL
) STRICT;

CREATE TRIGGER detection_added AFTER INSERT ON detections
BEGIN
    INSERT INTO pending (begin_utc) VALUES (new.begin_utc);
END;

CREATE TRIGGER detection_removed AFTER DELETE ON detections
BEGIN
    INSERT INTO pending (begin_utc) VALUES (old.begin_utc);
END;

CREATE TRIGGER camera_admitted AFTER INSERT ON admissions
BEGIN
    INSERT INTO pending (begin_utc) SELECT begin_utc FROM detections WHERE station = new.code;
END;
