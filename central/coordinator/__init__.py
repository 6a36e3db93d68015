"""The coordinator's private view of the central database."""
