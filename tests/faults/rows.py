"""Comparing what two centrals hold, row for row."""

import sqlite3
from collections import Counter
from contextlib import closing

# Central's diary of what arrived and ran when, and its secret draw. All other tables are compared.
_HISTORY = {
    *("batches", "spans", "set_aside", "images", "last_run", "news", "displacements"),
    "image_requests",
    *("thumbnails", "thumbnail_totals", "merges", "camera_marks"),
    *("index_hours", "index_spans", "index_names"),
    *("sqlite_sequence", "_sqlite_migrations"),
}
_UNEQUAL = {
    "central.db cameras": ("revision", "archive"),
    "central.db blocks": ("revision", "archive"),
    "central.db admissions": ("admitted_utc",),
    "central.db decisions": ("decided_utc",),
    "central.db events": ("solved_utc",),
    "public.db cameras": ("latitude_deg", "longitude_deg"),
    "public.db trajectories": ("convergence_deg",),
    "public.db camera_summaries": ("footprint", "last_contact_utc"),
}


def read(path, sql):
    with closing(sqlite3.connect(path)) as db:
        db.row_factory = sqlite3.Row
        return [dict(row) for row in db.execute(sql)]


def rows_of(central):
    """By table. A meteor's id comes from the cameras that reported first, so its detections'
    ids stand in for it.
    """
    sql = "SELECT event, detection FROM outcomes WHERE event NOT NULL ORDER BY detection"
    names, tables = {}, {}
    for row in read(central / "central.db", sql):
        names[row["event"]] = f"{names.get(row['event'], 'meteor of')} {row['detection']}"
    for path in central / "central.db", central / "public.db":
        listed = read(path, "SELECT name FROM sqlite_schema WHERE type = 'table'")
        for table in sorted({row["name"] for row in listed} - _HISTORY):
            title = f"{path.name} {table}"
            tables[title] = [
                {k: names.get(v, v) for k, v in row.items() if k not in _UNEQUAL.get(title, ())}
                for row in read(path, f"SELECT * FROM {table}")
            ]
    return tables


def differences(expected, found):
    """A line for each row that is missing, extra or changed."""
    lines = []
    for title in expected:
        ours, theirs = (Counter(tuple(r.items()) for r in t[title]) for t in (expected, found))
        extra = {row[0][1]: row for row in theirs - ours}
        for row in ours - theirs:
            key = row[0][1]
            changed = sorted(name for name, _ in set(extra.pop(key, row)) - set(row))
            lines.append(
                f"{title}: {key} " + (f"differs in {changed}" if changed else "is missing")
            )
        lines += [f"{title}: {key} is extra" for key in extra]
    return lines
