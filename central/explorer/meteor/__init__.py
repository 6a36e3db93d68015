"""The page of one meteor."""
