-- What central knows of its senders and their batches. A station is the name of an inbox.

-- Every batch that was applied.
CREATE TABLE batches (
    station TEXT NOT NULL,
    name TEXT NOT NULL,
    size_bytes INTEGER NOT NULL,
    block_count INTEGER NOT NULL,
    detection_count INTEGER NOT NULL,
    ingested_utc TEXT NOT NULL,
    PRIMARY KEY (station, name)
) STRICT;

-- The revisions (after, upto] that were applied, or refused for a lasting reason by the software
-- that refused_by names (it is empty for the others). Neighbours are merged, so rows stay few.
CREATE TABLE spans (
    station TEXT NOT NULL,
    refused_by TEXT NOT NULL,
    archive TEXT NOT NULL,
    after INTEGER NOT NULL,
    upto INTEGER NOT NULL,
    PRIMARY KEY (station, refused_by, archive, after)
) STRICT;

-- The latest batches of each station that could not be used.
CREATE TABLE set_aside (
    station TEXT NOT NULL,
    name TEXT NOT NULL,
    reason TEXT NOT NULL,
    lasting INTEGER NOT NULL,
    noticed_utc TEXT NOT NULL,
    PRIMARY KEY (station, name)
) STRICT;
