"""A station's measurements as the files that RMS, wmpl and UFOOrbit read."""
