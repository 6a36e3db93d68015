"""The pictures that the public may see."""

import sqlite3

from central.folder import Central


def publish_thumbnails(central: Central, public: sqlite3.Connection) -> None:
    """Called once the orbits are published."""
