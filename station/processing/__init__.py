"""From FF files to stored, calibrated blocks. Start at `process`."""
