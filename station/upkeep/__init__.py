"""Looking after a station that runs alone."""
