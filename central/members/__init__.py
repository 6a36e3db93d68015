"""The network's cameras: their keys, their standing, and how well they are calibrated."""
