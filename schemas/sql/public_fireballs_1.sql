-- The analyses of published fireballs, and the strewn fields that the coordinator has published.

CREATE TABLE fireballs (
    id TEXT PRIMARY KEY REFERENCES trajectories (id) ON DELETE CASCADE,
    begin_utc TEXT NOT NULL,
    end_height_km REAL NOT NULL,
    end_speed_kms REAL NOT NULL,
    deceleration_kms2 REAL,
    dynamic_mass_kg REAL,
    survives INTEGER NOT NULL,
    software TEXT NOT NULL,
    settings TEXT NOT NULL,
    analysis TEXT NOT NULL
) STRICT;

CREATE INDEX analysed_by_time ON fireballs (begin_utc, id);
CREATE INDEX survivors_by_time ON fireballs (begin_utc, id) WHERE survives;

CREATE TABLE falls (
    id TEXT PRIMARY KEY REFERENCES fireballs (id) ON DELETE CASCADE,
    winds TEXT,
    stale INTEGER NOT NULL,
    software TEXT NOT NULL,
    fall TEXT NOT NULL
) STRICT;

-- The meteors whose analyses, if they have any, are still to be copied here.
CREATE TABLE fireballs_wanted (
    id TEXT PRIMARY KEY
) STRICT, WITHOUT ROWID;

CREATE TRIGGER fireball_wanted AFTER INSERT ON trajectories WHEN new.imported IS NULL
BEGIN INSERT INTO fireballs_wanted VALUES (new.id) ON CONFLICT DO NOTHING; END;
