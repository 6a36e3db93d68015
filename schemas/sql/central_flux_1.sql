-- The sums behind flux. A step is a quarter of an hour, numbered from 1970. Changes flow from a
-- camera's night to the steps that it touches, and from those to a shower's return in one year.

CREATE TABLE flux_exposures (
    shower TEXT NOT NULL,
    step INTEGER NOT NULL,
    station TEXT NOT NULL,
    night TEXT NOT NULL,
    clear_h REAL NOT NULL,
    km2_h_r10 REAL NOT NULL,
    km2_h_r16 REAL NOT NULL,
    km2_h_r25 REAL NOT NULL,
    km2_h_r40 REAL NOT NULL,
    PRIMARY KEY (shower, step, station, night)
) STRICT, WITHOUT ROWID;

CREATE INDEX flux_exposures_by_night ON flux_exposures (station, night);

CREATE TABLE flux_sightings (
    shower TEXT NOT NULL,
    step INTEGER NOT NULL,
    station TEXT NOT NULL,
    night TEXT NOT NULL,
    peak_s REAL NOT NULL,
    weight REAL NOT NULL,
    excess_mag REAL NOT NULL,
    x_km REAL NOT NULL,
    y_km REAL NOT NULL,
    z_km REAL NOT NULL,
    PRIMARY KEY (shower, step, station, night, peak_s)
) STRICT, WITHOUT ROWID;

CREATE INDEX flux_sightings_by_night ON flux_sightings (station, night);

CREATE TABLE flux_steps (
    shower TEXT NOT NULL,
    step INTEGER NOT NULL,
    year INTEGER NOT NULL,
    cameras INTEGER NOT NULL,
    clear_h REAL NOT NULL,
    km2_h_r10 REAL NOT NULL,
    km2_h_r16 REAL NOT NULL,
    km2_h_r25 REAL NOT NULL,
    km2_h_r40 REAL NOT NULL,
    meteors INTEGER NOT NULL,
    sporadics REAL NOT NULL,
    faint REAL NOT NULL,
    excess_mag REAL NOT NULL,
    meteor_pairs REAL NOT NULL,
    sporadic_pairs REAL NOT NULL,
    faint_pairs REAL NOT NULL,
    faint_excess_pairs REAL NOT NULL,
    excess_pairs REAL NOT NULL,
    magnitudes TEXT NOT NULL,
    PRIMARY KEY (shower, step)
) STRICT, WITHOUT ROWID;

CREATE INDEX flux_steps_by_year ON flux_steps (shower, year, step);

CREATE TABLE flux_returns (
    shower TEXT NOT NULL,
    year INTEGER NOT NULL,
    digest TEXT,
    PRIMARY KEY (shower, year)
) STRICT, WITHOUT ROWID;

CREATE TABLE flux_summed_with (
    settings TEXT NOT NULL
) STRICT;

INSERT INTO flux_summed_with VALUES ('');

CREATE TABLE flux_stale_nights (
    station TEXT NOT NULL,
    night TEXT NOT NULL,
    PRIMARY KEY (night, station)
) STRICT, WITHOUT ROWID;

CREATE TABLE flux_stale_steps (
    shower TEXT NOT NULL,
    step INTEGER NOT NULL,
    PRIMARY KEY (shower, step)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER flux_block_added AFTER INSERT ON blocks WHEN new.limiting_mag NOT NULL
BEGIN INSERT INTO flux_stale_nights VALUES (new.station, new.night) ON CONFLICT DO NOTHING; END;

CREATE TRIGGER flux_block_changed AFTER UPDATE ON blocks
WHEN coalesce(new.limiting_mag, old.limiting_mag) NOT NULL
BEGIN
    INSERT INTO flux_stale_nights VALUES (old.station, old.night), (new.station, new.night)
    ON CONFLICT DO NOTHING;
END;

CREATE TRIGGER flux_block_gone AFTER DELETE ON blocks WHEN old.limiting_mag NOT NULL
BEGIN INSERT INTO flux_stale_nights VALUES (old.station, old.night) ON CONFLICT DO NOTHING; END;

CREATE TRIGGER flux_reconsidered INSTEAD OF INSERT ON reconsider
BEGIN
    INSERT INTO flux_stale_nights SELECT station, night FROM camera_nights
    WHERE station = new.code AND night >= coalesce(date(new.since_utc, '-3 days'), '')
    ON CONFLICT DO NOTHING;
END;

CREATE TRIGGER flux_step_added AFTER INSERT ON flux_steps
BEGIN
    INSERT INTO flux_returns VALUES (new.shower, new.year, NULL)
    ON CONFLICT DO UPDATE SET digest = NULL;
END;

CREATE TRIGGER flux_step_gone AFTER DELETE ON flux_steps
BEGIN UPDATE flux_returns SET digest = NULL WHERE shower = old.shower AND year = old.year; END;

-- A mask goes with the last block that names it, so that the order of batches leaves no trace.
CREATE TABLE mask_uses (
    mask TEXT PRIMARY KEY,
    blocks INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TRIGGER mask_used AFTER INSERT ON blocks WHEN new.mask NOT NULL
BEGIN
    INSERT INTO mask_uses VALUES (new.mask, 1) ON CONFLICT DO UPDATE SET blocks = blocks + 1;
END;

CREATE TRIGGER mask_exchanged AFTER UPDATE ON blocks WHEN new.mask IS NOT old.mask
BEGIN
    INSERT INTO mask_uses SELECT new.mask, 1 WHERE new.mask NOT NULL
    ON CONFLICT DO UPDATE SET blocks = blocks + 1;
    UPDATE mask_uses SET blocks = blocks - 1 WHERE mask = old.mask;
END;

CREATE TRIGGER mask_left AFTER DELETE ON blocks
BEGIN UPDATE mask_uses SET blocks = blocks - 1 WHERE mask = old.mask; END;

CREATE TRIGGER mask_unused AFTER UPDATE ON mask_uses WHEN new.blocks = 0
BEGIN
    DELETE FROM masks WHERE id = new.mask;
    DELETE FROM mask_uses WHERE mask = new.mask;
END;
