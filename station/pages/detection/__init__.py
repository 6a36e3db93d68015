"""The page of one detection."""
