"""The health of a network, and its backups."""
