"""The file formats of RMS, wmpl and other networks, one module each."""
