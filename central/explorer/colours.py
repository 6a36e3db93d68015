"""The colours that several of the explorer's plots share."""

YELLOW = "#ffc861"
"""Meteors' tracks, fitted lines, and whatever else a plot is about."""
BLUE = "#6cb8ff"
GREY = "#53637a"
CAMERAS = BLUE, "#5fd4a0", "#ff8a80", "#c7a2ff", "#f59ad0", "#c5d86d", "#66dbe6", "#ffa869"
"""The cameras of one meteor take these in turn."""
