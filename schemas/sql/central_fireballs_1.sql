-- The analyses of fireballs, and their strewn fields.

-- What the coordinator has chosen for a fireball, as JSON, with the winds themselves. It outlives
-- the event, since a meteor that is withdrawn may come back.
CREATE TABLE fireball_choices (
    id TEXT PRIMARY KEY,
    choices TEXT NOT NULL
) STRICT;

-- inputs is the event's when this was made. It is made again when that or the settings change.
CREATE TABLE fireballs (
    id TEXT PRIMARY KEY REFERENCES events (id) ON DELETE CASCADE,
    inputs TEXT NOT NULL,
    software TEXT NOT NULL,
    settings TEXT NOT NULL,
    failure TEXT,
    analysis TEXT,
    CHECK ((failure IS NULL) != (analysis IS NULL))
) STRICT;

-- An event's latest strewn field, and the one that the coordinator has published. People act on
-- these, so no run alters them: one is stale if its inputs are no longer the event's.
CREATE TABLE falls (
    id TEXT NOT NULL,
    published INTEGER NOT NULL,
    inputs TEXT NOT NULL,
    software TEXT NOT NULL,
    settings TEXT NOT NULL,
    choices TEXT NOT NULL,
    fall TEXT NOT NULL,
    PRIMARY KEY (id, published)
) STRICT;

-- One row: the settings that the analyses follow.
CREATE TABLE fireballs_with (
    settings TEXT NOT NULL
) STRICT;

INSERT INTO fireballs_with VALUES ('');

-- The events that have changed since fireballs were last looked for.
CREATE TABLE fireballs_due (
    id TEXT PRIMARY KEY
) STRICT, WITHOUT ROWID;

CREATE TRIGGER fireball_maybe_added AFTER INSERT ON events
BEGIN INSERT INTO fireballs_due VALUES (new.id) ON CONFLICT DO NOTHING; END;

CREATE TRIGGER fireball_maybe_changed AFTER UPDATE ON events
BEGIN INSERT INTO fireballs_due VALUES (new.id) ON CONFLICT DO NOTHING; END;
