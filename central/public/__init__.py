"""The public database, and what is kept out of it."""
