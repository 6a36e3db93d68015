"""The orbits that the filters in an address choose."""
