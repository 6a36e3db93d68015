-- What central made of this station's detections, by its receipts.

-- A row with both an orbit and a reason is of a camera that the orbit was solved without.
-- It goes with the block, not the detection, which is written anew whenever its block is.
CREATE TABLE outcomes (
    detection TEXT PRIMARY KEY,
    block TEXT NOT NULL REFERENCES blocks (id) ON DELETE CASCADE,
    orbit TEXT,
    reason TEXT,
    shower TEXT,
    cameras TEXT,
    v_geo_kms REAL,
    begin_height_km REAL,
    end_height_km REAL,
    peak_abs_mag REAL,
    a_au REAL,
    e REAL,
    i_deg REAL
) STRICT;

CREATE INDEX outcomes_by_block ON outcomes (block);
