reviews:
  description: The fireballs that the automatic cuts would lose, and all on which a decision was made.
  sort_desc: begin_utc
  columns:
    id: Its event's id, or one of its own if no path joins its detections
    begin_utc: When it began, UTC
    state: One of waiting, published and dismissed
    unasked: 1 while some station's images are still to be asked for
review_detections:
  description: The detections of each fireball on the review list.
  columns:
    review: The fireball
    detection: The detection
decisions:
  description: What the coordinator has decided, kept with each detection of the fireball.
  columns:
    detection: The detection
    review: The fireball that it was last part of
    decision: Either publish or dismiss
    note: The coordinator's note, which is not public
    decided_utc: When it was decided, UTC
reviews_due:
  description: Bookkeeping, of the events that may join or leave the review list.
  hidden: true
  columns:
    event: The event
flags_due:
  description: Bookkeeping, of the times at which detections flagged as fireballs have changed.
  hidden: true
  columns:
    begin_utc: When the detection began, UTC
reviewed_with:
  description: Bookkeeping, of the settings that the review list follows.
  hidden: true
  columns:
    settings: Those that say what a fireball is
