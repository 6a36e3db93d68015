-- What lets the pages choose among millions of orbits at once. central/public/index.py writes it.

-- The orbits of one hour ("2023-02-18T21") in order of time, packed as arrays.
CREATE TABLE index_hours (
    hour TEXT PRIMARY KEY,
    orbits INTEGER NOT NULL,
    ids BLOB NOT NULL,
    cameras BLOB NOT NULL,
    records BLOB NOT NULL
) STRICT;

-- A span is the hours that share their first nine characters: ten days at most.
-- Its stamp is random, so that a server also notices a database that was made again or restored.
CREATE TABLE index_spans (
    span TEXT PRIMARY KEY,
    stamp INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE index_names (
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    number INTEGER NOT NULL,
    PRIMARY KEY (kind, name)
) STRICT, WITHOUT ROWID;

CREATE TABLE index_stale (
    hour TEXT PRIMARY KEY
) STRICT, WITHOUT ROWID;

CREATE TRIGGER index_after_insert AFTER INSERT ON trajectories
BEGIN INSERT INTO index_stale VALUES (substr(new.begin_utc, 1, 13)) ON CONFLICT DO NOTHING; END;

CREATE TRIGGER index_after_delete AFTER DELETE ON trajectories
BEGIN INSERT INTO index_stale VALUES (substr(old.begin_utc, 1, 13)) ON CONFLICT DO NOTHING; END;

CREATE TRIGGER index_after_update AFTER UPDATE ON trajectories
BEGIN
    INSERT INTO index_stale VALUES (substr(old.begin_utc, 1, 13)), (substr(new.begin_utc, 1, 13))
    ON CONFLICT DO NOTHING;
END;
