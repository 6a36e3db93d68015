"""Whether a meteor's page should link to a fireball's."""

import sqlite3


def has_analysis(db: sqlite3.Connection, meteor: str) -> bool:
    """Whether /fireball/<id> has something to show."""
    return bool(db.execute("SELECT 1 FROM fireballs WHERE id = ?", (meteor,)).fetchone())
