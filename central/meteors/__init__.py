"""One meteor, with no database: its trajectory, orbit, cuts and report."""
