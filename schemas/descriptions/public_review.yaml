reviewed:
  description: The meteors that failed an automatic cut, and that the coordinator chose to publish.
  columns:
    trajectory: The meteor
    failed_cuts: The names of the cuts that it failed
