"""Keeping a station under its quota and its disk above the floor: first in, first out."""
