"""The coordinator's review of the fireballs that the automatic cuts would lose."""

import sqlite3
from pathlib import Path
from typing import Literal

from central.folder import Central
from central.intake.receipts import last_news, tell_news
from central.public.publish import publish
from central.review.decisions import Decision, forget_decisions, keep_decision
from central.review.entries import review_event, review_unmatched
from central.review.listing import Review, read_review, read_reviews
from central.review.update import update_review
from schemas.clock import now_utc
from schemas.database import explaining, transaction
from schemas.errors import MeteornetError
from schemas.locks import locked
from schemas.paths import AnyPath

_DECISIONS = "publish", "dismiss", "undo"
_PRESENT = """WITH RECURSIVE chain (id) AS (
        SELECT ? UNION SELECT survivor FROM merges JOIN chain USING (id)
    ) SELECT id FROM chain WHERE EXISTS (SELECT 1 FROM events WHERE id = chain.id)
        OR EXISTS (SELECT 1 FROM reviews WHERE id = chain.id)"""
_DETECTIONS = """SELECT detection FROM outcomes WHERE event = ?1
    UNION SELECT detection FROM review_detections WHERE review = ?1"""


def review_list(folder: AnyPath, *, decided: bool = False) -> list[Review]:
    """The fireballs that wait for review, the latest first. `decided` adds the others."""
    with Central(Path(folder)) as central, explaining(central.folder):
        central.db.execute("BEGIN")
        return read_reviews(central.db, None if decided else "waiting")


def decide_fireball(
    folder: AnyPath,
    meteor_id: str,
    decision: Literal["publish", "dismiss", "undo"],
    *,
    note: str = "",
) -> Review | None:
    """Publish or dismiss a fireball, or undo the decision on it. The public sees that at once.

    Any rejected meteor may be named, on the list or not; the result is None if an undo takes it
    off the list. The `note` is kept with the decision, and is not public. It waits for a run.
    """
    if decision not in _DECISIONS:
        raise MeteornetError(f"the decision is one of {', '.join(_DECISIONS)}, not {decision!r}")
    with Central(Path(folder)) as central, locked(central.folder), explaining(central.folder):
        db, told = central.db, last_news(central)
        update_review(central)
        with transaction(db):
            review = _present_id(db, meteor_id.strip())
            _check(db, review, decision)
            _decide(central, Decision(review, decision, " ".join(note.split()), now_utc()))
        update_review(central)
        publish(central)
        tell_news(central, told)  # A receipt that cannot be written is the next run's to report.
        return read_review(db, review)


def _present_id(db: sqlite3.Connection, meteor_id: str) -> str:
    if found := db.execute(_PRESENT, (meteor_id,)).fetchone():
        return str(found[0])
    cure = "`meteornet central review` lists those that wait"
    raise MeteornetError(f"there is no meteor {meteor_id[:40]!r} to decide on; {cure}")


def _check(db: sqlite3.Connection, review: str, decision: str) -> None:
    listed = read_review(db, review)
    passed = db.execute("SELECT 1 FROM events WHERE id = ? AND failed_cuts IS NULL", (review,))
    if not listed and passed.fetchone():
        raise MeteornetError(f"{review} passed the cuts and is public; there is nothing to decide")
    if decision == "undo" and not (listed and listed.decided_utc):
        raise MeteornetError(f"nothing has been decided on {review}")
    solved = db.execute("SELECT 1 FROM trajectories WHERE id = ?", (review,)).fetchone()
    if decision == "publish" and not solved:
        cure = "reduce it by hand at its stations, or import another camera's ECSV file"
        raise MeteornetError(f"{review} has no trajectory to publish; {cure}")


def _decide(central: Central, decision: Decision) -> None:
    db, review = central.db, decision.review
    names = [name for (name,) in db.execute(_DETECTIONS, (review,))]
    forget_decisions(db, review, names)
    if decision.decision != "undo":
        keep_decision(db, decision, names)
    if db.execute("SELECT 1 FROM events WHERE id = ?", (review,)).fetchone():
        review_event(db, review, central.settings)
    else:
        (begin_utc,) = db.execute("SELECT begin_utc FROM reviews WHERE id = ?", [review]).fetchone()
        review_unmatched(db, review, begin_utc, names)
