"""A station's SQLite archive and image files, and the Datasette serving that both ends use."""
