"""The pages of fireballs."""
