"""Keeping a plate true to the stars: pointing, scale, zero point and limiting magnitude."""
