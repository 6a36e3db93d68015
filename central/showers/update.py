import sqlite3

from central.folder import Central


def update_showers(central: Central, public: sqlite3.Connection) -> None:
    pass
