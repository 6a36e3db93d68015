"""Reducing a meteor by hand: its picks, their light, and how they are kept."""
