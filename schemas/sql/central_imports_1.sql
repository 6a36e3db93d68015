-- Orbits that others have published. They are rows of trajectories, and have no event.

-- A summary file. Its name ends with a digest of its content, for publishers reuse their names.
CREATE TABLE imports (
    name TEXT PRIMARY KEY,
    imported_utc TEXT NOT NULL,
    orbits INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- An imported orbit of a meteor that the network publishes itself. It is kept, and is not public.
CREATE TABLE twins (
    imported TEXT NOT NULL,
    event TEXT NOT NULL,
    PRIMARY KEY (imported, event)
) STRICT, WITHOUT ROWID;

CREATE INDEX twins_by_event ON twins (event);

-- One row: the shower settings that the imported orbits' labels follow.
CREATE TABLE labelled_with (
    settings TEXT NOT NULL
) STRICT;

INSERT INTO labelled_with VALUES ('');

CREATE TRIGGER import_added AFTER INSERT ON trajectories WHEN new.imported NOT NULL
BEGIN
    UPDATE imports SET orbits = orbits + 1 WHERE name = new.imported;
    INSERT INTO unpublished (event) VALUES (new.id);
END;

CREATE TRIGGER import_changed AFTER UPDATE ON trajectories WHEN new.imported NOT NULL
BEGIN INSERT INTO unpublished (event) VALUES (new.id); END;

CREATE TRIGGER import_removed AFTER DELETE ON trajectories WHEN old.imported NOT NULL
BEGIN
    UPDATE imports SET orbits = orbits - 1 WHERE name = old.imported;
    DELETE FROM twins WHERE imported = old.id;
    INSERT INTO unpublished (event) VALUES (old.id);
END;

CREATE TRIGGER twin_added AFTER INSERT ON twins
BEGIN INSERT INTO unpublished (event) VALUES (new.imported); END;

CREATE TRIGGER twin_removed AFTER DELETE ON twins
BEGIN INSERT INTO unpublished (event) VALUES (old.imported); END;
