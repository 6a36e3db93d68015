"""The station at a glance, and its nights."""
