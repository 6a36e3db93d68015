"""The network's centre: ingest, correlation, trajectories, orbits, showers and publication."""
