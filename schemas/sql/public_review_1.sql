-- The meteors that failed a cut, and are public because the coordinator decided so.
CREATE TABLE reviewed (
    trajectory TEXT PRIMARY KEY REFERENCES trajectories (id) ON DELETE CASCADE,
    failed_cuts TEXT NOT NULL
) STRICT, WITHOUT ROWID;
