"""The pages of the cameras."""
