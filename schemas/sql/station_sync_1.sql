-- What a station knows of central's answers.

-- One row: the last revision that was sealed, the last receipt, and when things last went well.
-- failures counts the pushes in a row that failed, failure is why the last one did, and a scheduled
-- push waits for next_try_utc. A push that succeeds clears all three.
CREATE TABLE sync (
    sealed_revision INTEGER NOT NULL,
    receipt TEXT,
    receipt_utc TEXT,
    pushed_utc TEXT,
    failures INTEGER NOT NULL DEFAULT 0,
    failure TEXT,
    next_try_utc TEXT
) STRICT;

INSERT INTO sync (sealed_revision) VALUES (0);

-- The revisions (after, upto] of this archive that central holds, by the last receipt.
CREATE VIEW acknowledged AS
SELECT span.value ->> 0 AS after, span.value ->> 1 AS upto
FROM sync, archive, json_each(sync.receipt, '$.held') AS held, json_each(held.value) AS span
WHERE held.key = archive.id;

-- The latest batches that central did not use, by the last receipt.
CREATE VIEW set_aside AS
SELECT
    value ->> 'noticed_utc' AS noticed_utc,
    value ->> 'reason' AS reason,
    value ->> 'lasting' AS lasting,
    value ->> 'name' AS name
FROM sync, json_each(sync.receipt, '$.set_aside');
