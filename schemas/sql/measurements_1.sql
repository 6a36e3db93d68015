-- What stations measure. Station archives, batches and the central database all have these tables.
-- Times are UTC as ISO 8601 text of fixed width. Of two versions of a row, the one with the greater
-- (revision, archive) holds: revision grows with each change in an archive, and archive is the
-- random id of the archive that made the change.

CREATE TABLE cameras (
    code TEXT PRIMARY KEY,
    latitude_deg REAL NOT NULL,
    longitude_deg REAL NOT NULL,
    elevation_m REAL NOT NULL,
    width_px INTEGER NOT NULL,
    height_px INTEGER NOT NULL,
    fps REAL NOT NULL,
    share_position INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    archive TEXT NOT NULL
) STRICT;

-- Coarse masks. The id is a digest of the cells, so a mask never changes and needs no revision.
-- It holds for the blocks that name it.
CREATE TABLE masks (
    id TEXT PRIMARY KEY,
    cells TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- One row per FF file. A block is replaced as a whole, with its calibration and detections.
CREATE TABLE blocks (
    id TEXT PRIMARY KEY,
    station TEXT NOT NULL REFERENCES cameras (code),
    night TEXT NOT NULL,
    start_utc TEXT NOT NULL,
    fps REAL NOT NULL,
    frames INTEGER NOT NULL,
    first_frame INTEGER NOT NULL,
    star_count INTEGER,
    limiting_mag REAL,
    dropped_frames INTEGER,
    flags TEXT NOT NULL,
    software TEXT NOT NULL,
    recipe TEXT,
    file_station TEXT,
    mask TEXT,
    revision INTEGER NOT NULL,
    archive TEXT NOT NULL
) STRICT;

CREATE TABLE calibrations (
    block TEXT PRIMARY KEY REFERENCES blocks (id) ON DELETE CASCADE,
    failure TEXT,
    matched_count INTEGER NOT NULL,
    residual_px REAL,
    zero_point_mag REAL NOT NULL,
    scatter_mag REAL NOT NULL,
    plate TEXT NOT NULL,
    stars TEXT NOT NULL
) STRICT;

CREATE TABLE detections (
    id TEXT PRIMARY KEY,
    block TEXT NOT NULL REFERENCES blocks (id) ON DELETE CASCADE,
    station TEXT NOT NULL REFERENCES cameras (code),
    kind TEXT NOT NULL CHECK (kind IN ('automatic', 'manual')),
    number INTEGER NOT NULL,
    begin_utc TEXT NOT NULL,
    duration_s REAL NOT NULL,
    point_count INTEGER NOT NULL,
    peak_mag REAL,
    fireball INTEGER NOT NULL,
    rejection TEXT,
    points TEXT NOT NULL
) STRICT;

CREATE INDEX detections_by_block ON detections (block);

-- Points and stars are JSON arrays of rows, read and written whole. These views unfold them.
CREATE VIEW points AS
SELECT
    detections.id AS detection,
    value ->> 0 AS frame,
    value ->> 1 AS x_px,
    value ->> 2 AS y_px,
    value ->> 3 AS ra_deg,
    value ->> 4 AS dec_deg,
    value ->> 5 AS intensity,
    value ->> 6 AS mag,
    value ->> 7 AS background,
    value ->> 8 AS snr,
    value ->> 9 AS saturated_px
FROM detections, json_each(detections.points);

CREATE VIEW matched_stars AS
SELECT
    block,
    value ->> 0 AS x_px,
    value ->> 1 AS y_px,
    value ->> 2 AS intensity,
    value ->> 3 AS ra_deg,
    value ->> 4 AS dec_deg,
    value ->> 5 AS mag,
    value ->> 6 AS residual_x_px,
    value ->> 7 AS residual_y_px
FROM calibrations, json_each(calibrations.stars);
