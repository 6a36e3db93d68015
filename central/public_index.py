"""Keeping the public database's index of orbits in step with its trajectories."""

import sqlite3


def refresh_index(public: sqlite3.Connection) -> None:
    """Called at the end of each transaction that changes the trajectories."""
