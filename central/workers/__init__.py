"""Sharing work between the cores of this machine, or over a Dask cluster."""
