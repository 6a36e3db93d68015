"""Fireballs that the cuts hold back, for the coordinator to judge."""
