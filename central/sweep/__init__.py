"""Keeping the stored events in step with the stored detections."""
