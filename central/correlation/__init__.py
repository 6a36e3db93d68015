"""Which detections are the same meteor. Start at `correlate`."""
