import sqlite3


def has_analysis(db: sqlite3.Connection, meteor: str) -> bool:
    return False
