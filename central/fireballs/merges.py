"""Carrying a fireball's choices and strewn fields over to the meteor that it has merged into."""

import sqlite3

from schemas.database import transaction

# Every stored field has a row of choices, so this finds the fields too.
_MERGED = """WITH RECURSIVE chain (first, id) AS (
        SELECT id, id FROM fireball_choices
        WHERE NOT EXISTS (SELECT 1 FROM events WHERE events.id = fireball_choices.id)
        UNION SELECT first, survivor FROM chain JOIN merges USING (id)
        WHERE NOT EXISTS (SELECT 1 FROM events WHERE events.id = chain.id)
    ) SELECT first, id FROM chain CROSS JOIN events USING (id) ORDER BY first"""


def follow_merges(db: sqlite3.Connection) -> None:
    """Where the survivor has choices or a field of its own, those stand."""
    for merged, survivor in db.execute(_MERGED).fetchall():
        with transaction(db):
            for table in "fireball_choices", "falls":
                db.execute(f"UPDATE OR IGNORE {table} SET id = ? WHERE id = ?", (survivor, merged))
                db.execute(f"DELETE FROM {table} WHERE id = ?", (merged,))
            db.execute("DELETE FROM fireballs WHERE id = ?", (survivor,))
            db.execute("INSERT OR IGNORE INTO fireballs_due VALUES (?)", (survivor,))
