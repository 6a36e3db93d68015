"""Keeping an archive's revisions above those that central holds from the station's past."""

import secrets

from archive.store import Archive
from schemas.database import transaction
from schemas.receipt import Receipt


def outrank_earlier_archives(archive: Archive, receipt: Receipt) -> None:
    """A re-imaged card with a slow clock made changes that rank below the old card's.

    They are stamped again, in their order. That happens only until central has answered for this
    archive, and never to rows that a backup brought from another.
    """
    if receipt.answered(archive.id):
        return
    floor = max((span.upto for spans in receipt.held.values() for span in spans), default=0)
    with transaction(archive.db):
        revision = archive.revision
        for table in "cameras", "blocks":
            low = f"SELECT rowid FROM {table} WHERE revision <= ? AND archive = ? ORDER BY revision"
            for (row,) in archive.db.execute(low, (floor, archive.id)).fetchall():
                revision = max(revision, floor) + 1
                sql = f"UPDATE {table} SET revision = ? WHERE rowid = ?"
                archive.db.execute(sql, (revision, row))
        archive.db.execute("UPDATE archive SET revision = ?", (revision,))


def renew_id_if_restored(archive: Archive, receipt: Receipt) -> None:
    """If central knows of revisions that were never sealed here, this is a copy from a backup.

    With a slow clock its changes could fall in spans that central already holds. Under a new id
    it sends everything once more.
    """
    known = max((span.upto for span in receipt.answered(archive.id)), default=0)
    if known > archive.db.execute("SELECT sealed_revision FROM sync").fetchone()[0]:
        archive.id = secrets.token_hex(8)
        with transaction(archive.db):
            sql = "UPDATE archive SET id = ?, revision = max(revision, ?)"
            archive.db.execute(sql, (archive.id, known))
