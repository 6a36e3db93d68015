"""The shower table, measured from the published orbits."""
