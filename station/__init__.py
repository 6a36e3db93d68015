"""A camera station: importing its results and keeping them calibrated."""
