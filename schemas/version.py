"""The software version, which every stored result records."""

VERSION = "0.1.0"
SOFTWARE = f"meteornet {VERSION}"
