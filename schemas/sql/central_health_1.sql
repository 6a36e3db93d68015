-- What the coordinator's tools read, so that they never go through years of blocks.

CREATE INDEX batches_by_station_and_time ON batches (station, ingested_utc);

-- One row. outcome is that of the run that ended at ended_utc, and finished_utc the end of the
-- last run that did all its work. A run under way, or killed, has a started_utc after ended_utc.
CREATE TABLE last_run (
    started_utc TEXT,
    ended_utc TEXT,
    outcome TEXT CHECK (outcome IN ('finished', 'stopped', 'failed')),
    error TEXT,
    finished_utc TEXT
) STRICT;

INSERT INTO last_run DEFAULT VALUES;

-- Each camera's blocks, summed by night. A starry block shows 20 stars or more. good_fits are
-- plates fitted on their own block's stars, and failed_fits leaves out those that cloud explains.
-- The last three are sums over the good fits; as integers, they do not depend on the order.
CREATE TABLE camera_nights (
    station TEXT NOT NULL,
    night TEXT NOT NULL,
    blocks INTEGER NOT NULL,
    frames INTEGER NOT NULL,
    dropped_frames INTEGER NOT NULL,
    clock_blocks INTEGER NOT NULL,
    starry_blocks INTEGER NOT NULL,
    failed_fits INTEGER NOT NULL,
    good_fits INTEGER NOT NULL,
    matched_stars INTEGER NOT NULL,
    residual_millipx INTEGER NOT NULL,
    scatter_millimag INTEGER NOT NULL,
    PRIMARY KEY (station, night)
) STRICT, WITHOUT ROWID;

-- SQLite has no procedures. An insert here adds a block to its night, or with a sign of -1
-- takes it out. With a whole of 0, only its calibration counts.
-- The numbers are a sender's, so they are capped: a sum that overflowed would stop the ingest.
CREATE VIEW tally (block, sign, whole) AS SELECT NULL, NULL, NULL WHERE 0;

CREATE TRIGGER tallied INSTEAD OF INSERT ON tally
BEGIN
    INSERT INTO camera_nights
    SELECT
        station,
        night,
        counted,
        counted * min(abs(frames), 1000000),
        counted * min(abs(coalesce(dropped_frames, 0)), 1000000),
        counted * (instr(' ' || flags || ' ', ' clock ') > 0),
        counted * (coalesce(star_count, 0) >= 20),
        new.sign * (failure NOT NULL AND coalesce(star_count, 20) >= 20),
        good,
        good * coalesce(matched_count, 0),
        good * CAST(round(1000 * min(abs(coalesce(residual_px, 0)), 1000)) AS INTEGER),
        good * CAST(round(1000 * min(abs(coalesce(scatter_mag, 0)), 1000)) AS INTEGER)
    FROM (
        SELECT *, new.sign * new.whole AS counted,
            new.sign * (failure IS NULL AND residual_px NOT NULL) AS good
        FROM blocks LEFT JOIN calibrations ON calibrations.block = blocks.id
        WHERE blocks.id = new.block
    )
    WHERE true
    ON CONFLICT DO UPDATE SET
        blocks = blocks + excluded.blocks,
        frames = frames + excluded.frames,
        dropped_frames = dropped_frames + excluded.dropped_frames,
        clock_blocks = clock_blocks + excluded.clock_blocks,
        starry_blocks = starry_blocks + excluded.starry_blocks,
        failed_fits = failed_fits + excluded.failed_fits,
        good_fits = good_fits + excluded.good_fits,
        matched_stars = matched_stars + excluded.matched_stars,
        residual_millipx = residual_millipx + excluded.residual_millipx,
        scatter_millimag = scatter_millimag + excluded.scatter_millimag;
END;

CREATE TRIGGER night_emptied AFTER UPDATE ON camera_nights WHEN new.blocks = 0
BEGIN DELETE FROM camera_nights WHERE station = new.station AND night = new.night; END;

CREATE TRIGGER tally_block_added AFTER INSERT ON blocks
BEGIN INSERT INTO tally VALUES (new.id, 1, 1); END;

CREATE TRIGGER tally_block_changing BEFORE UPDATE ON blocks
BEGIN INSERT INTO tally VALUES (old.id, -1, 1); END;

CREATE TRIGGER tally_block_changed AFTER UPDATE ON blocks
BEGIN INSERT INTO tally VALUES (new.id, 1, 1); END;

CREATE TRIGGER tally_block_going BEFORE DELETE ON blocks
BEGIN INSERT INTO tally VALUES (old.id, -1, 1); END;

CREATE TRIGGER tally_calibration_added AFTER INSERT ON calibrations
BEGIN INSERT INTO tally VALUES (new.block, 1, 0); END;

CREATE TRIGGER tally_calibration_going BEFORE DELETE ON calibrations
BEGIN INSERT INTO tally VALUES (old.block, -1, 0); END;
