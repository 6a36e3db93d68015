-- Every id that a candidate was ever given, so that it lasts as more orbits come.
CREATE TABLE outburst_names (
    id TEXT PRIMARY KEY,
    first_s REAL NOT NULL,
    last_s REAL NOT NULL,
    detection TEXT NOT NULL
) STRICT;
