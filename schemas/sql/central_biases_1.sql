-- What many meteors tell of each camera.

-- A camera's sight lines are turned by a standing bias, from since_utc until its next row. Both
-- vectors are Earth-fixed JSON. The bias holds only while the camera looks along that axis.
CREATE TABLE biases (
    code TEXT NOT NULL,
    since_utc TEXT NOT NULL,
    rotation_rad TEXT NOT NULL,
    axis TEXT NOT NULL,
    size_arcmin REAL NOT NULL,
    meteors INTEGER NOT NULL,
    PRIMARY KEY (code, since_utc)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER bias_added AFTER INSERT ON biases
BEGIN
    INSERT INTO reconsider VALUES (new.code, new.since_utc);
END;

CREATE TRIGGER bias_removed AFTER DELETE ON biases
BEGIN
    INSERT INTO reconsider VALUES (old.code, old.since_utc);
END;

-- How far each camera's clock was ahead of the others': the median of each UTC day's meteors.
-- If all of them were seen with one other camera, which may be the wrong one, only_partner names it.
CREATE TABLE clocks (
    code TEXT NOT NULL,
    day TEXT NOT NULL,
    offset_s REAL NOT NULL,
    meteors INTEGER NOT NULL,
    only_partner TEXT,
    PRIMARY KEY (code, day)
) STRICT, WITHOUT ROWID;

-- The rows of clocks that are out of date. A day is as in a trajectory's id: 20241214.
CREATE TABLE clocks_due (
    code TEXT NOT NULL,
    day TEXT NOT NULL,
    PRIMARY KEY (code, day)
) STRICT, WITHOUT ROWID;

CREATE INDEX contributions_by_camera ON contributions (camera, trajectory, clock_offset_s);

CREATE TRIGGER clock_measured AFTER INSERT ON contributions
BEGIN
    INSERT INTO clocks_due VALUES (new.camera, substr(new.trajectory, 1, 8)) ON CONFLICT DO NOTHING;
END;

CREATE TRIGGER clock_withdrawn AFTER DELETE ON contributions
BEGIN
    INSERT INTO clocks_due VALUES (old.camera, substr(old.trajectory, 1, 8)) ON CONFLICT DO NOTHING;
END;
