-- The fireballs that the automatic cuts would lose, and what the coordinator has decided on them.

-- The id is an event's, unless the cameras flagged a fireball and no path joins what they saw.
-- unasked is 1 while some station's images are still to be asked for.
CREATE TABLE reviews (
    id TEXT PRIMARY KEY,
    begin_utc TEXT NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('waiting', 'published', 'dismissed')),
    unasked INTEGER NOT NULL
) STRICT;

CREATE INDEX reviews_by_time ON reviews (begin_utc);
CREATE INDEX reviews_by_state ON reviews (state, begin_utc);
CREATE INDEX reviews_unasked ON reviews (begin_utc) WHERE unasked;

CREATE TABLE review_detections (
    review TEXT NOT NULL REFERENCES reviews (id) ON DELETE CASCADE,
    detection TEXT NOT NULL,
    PRIMARY KEY (review, detection)
) STRICT, WITHOUT ROWID;

-- A decision is kept with each of a fireball's detections, which outlast its event and its id.
CREATE TABLE decisions (
    detection TEXT PRIMARY KEY,
    review TEXT NOT NULL,
    decision TEXT NOT NULL CHECK (decision IN ('publish', 'dismiss')),
    note TEXT NOT NULL,
    decided_utc TEXT NOT NULL
) STRICT, WITHOUT ROWID;

CREATE INDEX decisions_by_review ON decisions (review);

-- The events that are to be looked at again.
CREATE TABLE reviews_due (
    event TEXT PRIMARY KEY
) STRICT, WITHOUT ROWID;

CREATE TRIGGER review_event_added AFTER INSERT ON events
WHEN new.failed_cuts NOT NULL OR EXISTS (SELECT 1 FROM decisions WHERE review = new.id)
BEGIN INSERT INTO reviews_due VALUES (new.id) ON CONFLICT DO NOTHING; END;

CREATE TRIGGER review_event_solved AFTER UPDATE OF inputs ON events
WHEN coalesce(new.failed_cuts, old.failed_cuts) NOT NULL
    OR EXISTS (SELECT 1 FROM decisions WHERE review = new.id)
BEGIN INSERT INTO reviews_due VALUES (new.id) ON CONFLICT DO NOTHING; END;

CREATE TRIGGER review_event_withdrawn AFTER DELETE ON events
BEGIN DELETE FROM reviews WHERE id = old.id; END;

-- The times at which detections that are flagged as fireballs, or as bright as one, have changed.
CREATE TABLE flags_due (
    begin_utc TEXT PRIMARY KEY
) STRICT, WITHOUT ROWID;

CREATE INDEX flagged_by_time ON detections (begin_utc) WHERE fireball OR peak_mag <= -4;

CREATE TRIGGER flag_added AFTER INSERT ON detections WHEN new.fireball OR new.peak_mag <= -4
BEGIN INSERT INTO flags_due VALUES (new.begin_utc) ON CONFLICT DO NOTHING; END;

CREATE TRIGGER flag_removed AFTER DELETE ON detections WHEN old.fireball OR old.peak_mag <= -4
BEGIN INSERT INTO flags_due VALUES (old.begin_utc) ON CONFLICT DO NOTHING; END;

CREATE TRIGGER flag_moved AFTER UPDATE ON outcomes
BEGIN
    INSERT INTO flags_due SELECT begin_utc FROM detections
    WHERE id = new.detection AND (fireball OR peak_mag <= -4)
    ON CONFLICT DO NOTHING;
END;

-- One row: the settings that the list follows.
CREATE TABLE reviewed_with (
    settings TEXT NOT NULL
) STRICT;

INSERT INTO reviewed_with VALUES ('');
