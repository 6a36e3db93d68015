"""Shower flux, from what each camera saw and could have seen."""
