"""The pages of the shower table."""
