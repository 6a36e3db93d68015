-- What each station is still to be told of its detections. A row goes once the station has heard it.

-- outcome is the JSON that the receipt carries.
CREATE TABLE news (
    serial INTEGER PRIMARY KEY AUTOINCREMENT,
    station TEXT NOT NULL,
    detection TEXT NOT NULL UNIQUE,
    outcome TEXT NOT NULL
) STRICT;

CREATE INDEX news_by_station ON news (station);

-- An insert here makes news of a detection's outcome. Numbers are bounded, for JSON has no infinity.
-- Imported cameras, whose codes have a tilde, have no station to tell.
CREATE VIEW tell (detection) AS SELECT NULL WHERE 0;

CREATE TRIGGER told INSTEAD OF INSERT ON tell
BEGIN
    DELETE FROM news WHERE detection = new.detection;
    INSERT INTO news (station, detection, outcome)
    SELECT station, detection, iif(
        orbit.id IS NULL,
        json_object('detection', detection, 'reason', coalesce(reason, events.rejection)),
        json_object(
            'detection', detection,
            'orbit', orbit.id,
            'reason', (
                SELECT rejection FROM contributions WHERE trajectory = orbit.id AND camera = station
            ),
            'shower', shower,
            'cameras', orbit.cameras,
            'v_geo_kms', round(v_geo_kms, 2),
            'begin_height_km', round(begin_height_km, 1),
            'end_height_km', round(end_height_km, 1),
            'peak_abs_mag', round(max(-99, min(peak_abs_mag, 99)), 1),
            'a_au', round(max(-1e6, min(a_au, 1e6)), 3),
            'e', round(e, 3),
            'i_deg', round(i_deg, 2)
        )
    )
    FROM outcomes
    JOIN detections ON detections.id = detection
    LEFT JOIN events ON events.id = event
    LEFT JOIN trajectories AS orbit ON orbit.id = event AND events.rejection IS NULL
    WHERE detection = new.detection AND NOT instr(station, '~');
END;

CREATE TRIGGER outcome_added AFTER INSERT ON outcomes
BEGIN INSERT INTO tell VALUES (new.detection); END;

CREATE TRIGGER outcome_changed AFTER UPDATE ON outcomes
BEGIN INSERT INTO tell VALUES (new.detection); END;

CREATE TRIGGER outcome_removed AFTER DELETE ON outcomes
BEGIN DELETE FROM news WHERE detection = old.detection; END;

-- A station that sends a detection again may have a new archive, which has heard nothing.
CREATE TRIGGER detection_repeated AFTER INSERT ON detections
WHEN EXISTS (SELECT 1 FROM outcomes WHERE detection = new.id)
BEGIN INSERT INTO tell VALUES (new.id); END;
