"""Orbits and observations from other networks."""
