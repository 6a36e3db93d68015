-- The pictures that the public may see.

-- A camera has several parts if the meteor ran from one of its files into the next.
CREATE TABLE thumbnails (
    trajectory TEXT NOT NULL REFERENCES trajectories (id) ON DELETE CASCADE,
    camera TEXT NOT NULL,
    part INTEGER NOT NULL,
    straightened INTEGER NOT NULL,
    jpeg BLOB NOT NULL,
    PRIMARY KEY (trajectory, camera, part)
) STRICT;

CREATE INDEX thumbnails_by_camera ON thumbnails (camera, straightened);

-- One row: the size of all the pictures, and up to when central's have been looked through.
CREATE TABLE thumbnail_totals (
    size_bytes INTEGER NOT NULL,
    received_utc TEXT NOT NULL
) STRICT;

INSERT INTO thumbnail_totals VALUES (0, '');

CREATE TRIGGER thumbnail_added AFTER INSERT ON thumbnails
BEGIN UPDATE thumbnail_totals SET size_bytes = size_bytes + length(new.jpeg); END;

CREATE TRIGGER thumbnail_removed AFTER DELETE ON thumbnails
BEGIN UPDATE thumbnail_totals SET size_bytes = size_bytes - length(old.jpeg); END;

-- The trajectories whose pictures are still to be made.
CREATE TABLE unpictured (
    trajectory TEXT PRIMARY KEY
) STRICT, WITHOUT ROWID;

CREATE TRIGGER pictures_wanted AFTER INSERT ON trajectories WHEN new.imported IS NULL
BEGIN INSERT INTO unpictured VALUES (new.id) ON CONFLICT DO NOTHING; END;
