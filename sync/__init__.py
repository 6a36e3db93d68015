"""Sealed batches out to central, and receipts back, by rsync."""
