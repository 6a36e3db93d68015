-- At most one row: what measuring had in mind when it last stored a block, so that it goes on
-- exactly after a kill. state is private to the software that wrote it.
CREATE TABLE bookmark (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    software TEXT NOT NULL,
    recipe TEXT NOT NULL,
    state BLOB NOT NULL
) STRICT;
