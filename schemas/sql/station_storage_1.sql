-- What pruning spares, and what it has cost.

CREATE TABLE pins (
    block TEXT PRIMARY KEY REFERENCES blocks (id),
    pinned_utc TEXT NOT NULL
) STRICT;

-- Pinned and manually reduced blocks, and those that their meteors and picks run into.
CREATE VIEW spared AS
WITH chosen AS (SELECT block FROM pins UNION SELECT block FROM reductions)
SELECT block FROM chosen
UNION
SELECT blocks.id FROM chosen CROSS JOIN detections USING (block) CROSS JOIN blocks
WHERE blocks.id > chosen.block AND blocks.id <= detections.station
    || strftime('_%Y%m%d_%H%M%S_999', begin_utc, duration_s || ' seconds')
UNION
SELECT value ->> 'block' FROM reductions, json_each(picks) WHERE value ->> 'block' NOT NULL;

-- Blocks that once had images here.
CREATE TABLE pruned_images (
    block TEXT PRIMARY KEY REFERENCES blocks (id) ON DELETE CASCADE
) STRICT, WITHOUT ROWID;

-- What was pruned before central had acknowledged it, a row a day. Blocks that had not been
-- measured are among block_count, and their detections are unknown.
CREATE TABLE losses (
    lost_utc TEXT NOT NULL,
    block_count INTEGER NOT NULL,
    detection_count INTEGER NOT NULL
) STRICT;

CREATE UNIQUE INDEX losses_by_day ON losses (substr(lost_utc, 1, 10));
