"""The public orbit explorer: pages over the public database, and nothing else."""
