-- What a station's archive holds beside the measurements.

CREATE INDEX blocks_by_revision ON blocks (revision);
CREATE INDEX blocks_by_night ON blocks (night, start_utc);
CREATE INDEX detections_by_time ON detections (begin_utc);
CREATE INDEX meteors_by_block ON detections (block, rejection) WHERE rejection IS NULL;

-- One row: this archive's random id, given when it is first opened, and its last revision.
CREATE TABLE archive (
    id TEXT NOT NULL,
    revision INTEGER NOT NULL
) STRICT;

INSERT INTO archive VALUES ('', 0);

-- Every version of the camera's base plate. The last one is in use. Those that were fitted here
-- have the number of stars and their mean residual.
CREATE TABLE plates (
    version INTEGER PRIMARY KEY AUTOINCREMENT,
    added_utc TEXT NOT NULL,
    source TEXT NOT NULL,
    star_count INTEGER,
    residual_arcmin REAL,
    plate TEXT NOT NULL
) STRICT;

-- All the stars found in a block, matched or not. They stay at the station.
CREATE TABLE block_stars (
    block TEXT PRIMARY KEY REFERENCES blocks (id) ON DELETE CASCADE,
    stars TEXT NOT NULL
) STRICT;

-- The image files of blocks, by their path from the station's folder.
CREATE TABLE files (
    path TEXT PRIMARY KEY,
    block TEXT NOT NULL REFERENCES blocks (id),
    kind TEXT NOT NULL,
    size_bytes INTEGER NOT NULL
) STRICT;

CREATE INDEX files_by_block ON files (block);

-- The FTPdetectinfo file that each block's imported detections came from, by the name of its night
-- or FF, so that a corrected file can withdraw them.
CREATE TABLE detection_sources (
    block TEXT NOT NULL REFERENCES blocks (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    source TEXT NOT NULL,
    PRIMARY KEY (block, kind)
) STRICT;

CREATE INDEX detection_sources_by_source ON detection_sources (source);

-- What a person picked and painted, by the number of the main fragment's manual detection.
-- detections is a JSON object that gives each fragment's detection number.
CREATE TABLE reductions (
    block TEXT NOT NULL REFERENCES blocks (id) ON DELETE CASCADE,
    number INTEGER NOT NULL,
    saved_utc TEXT NOT NULL,
    detections TEXT NOT NULL,
    picks TEXT NOT NULL,
    PRIMARY KEY (block, number)
) STRICT;

-- Input that could not be used.
CREATE TABLE problems (
    path TEXT NOT NULL,
    cause TEXT NOT NULL,
    noticed_utc TEXT NOT NULL,
    PRIMARY KEY (path, cause)
) STRICT;
