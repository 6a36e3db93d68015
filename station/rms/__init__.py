"""Taking over the nights of an RMS station: find, unpack, read, merge."""
