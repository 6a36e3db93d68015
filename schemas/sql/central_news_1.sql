-- What each station is still to be told of its detections. A row goes once the station has heard it.

-- outcome is the JSON that the receipt carries.
CREATE TABLE news (
    serial INTEGER PRIMARY KEY AUTOINCREMENT,
    station TEXT NOT NULL,
    detection TEXT NOT NULL UNIQUE,
    outcome TEXT NOT NULL
) STRICT;

CREATE INDEX news_by_station ON news (station);
