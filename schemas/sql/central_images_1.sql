-- The images that stations have sent, and those that they are asked for.

-- Every file under images/, by its path from the central folder. Images and measurements travel
-- apart, so the block need not be here.
CREATE TABLE images (
    path TEXT PRIMARY KEY,
    station TEXT NOT NULL,
    block TEXT NOT NULL,
    detection TEXT, -- of a thumbnail
    kind TEXT NOT NULL CHECK (kind IN ('thumbnail', 'FF', 'FR')),
    size_bytes INTEGER NOT NULL,
    received_utc TEXT NOT NULL
) STRICT;

CREATE INDEX images_by_station ON images (station, kind, received_utc, size_bytes);
CREATE INDEX images_by_block ON images (block);

-- sent_count is the station's answer: how many files of the span it had, and sent.
CREATE TABLE image_requests (
    id TEXT PRIMARY KEY,
    station TEXT NOT NULL,
    since_utc TEXT NOT NULL,
    until_utc TEXT NOT NULL,
    asked_utc TEXT NOT NULL,
    expires_utc TEXT NOT NULL,
    answered_utc TEXT,
    sent_count INTEGER
) STRICT;

CREATE INDEX image_requests_by_station ON image_requests (station, expires_utc);
