last_run:
  description: One row, on the last run of the central job.
  columns:
    started_utc: When the latest run began, UTC. If after ended_utc, it is under way or was killed
    ended_utc: When a run last ended, UTC
    outcome: Whether that run finished, was stopped, or failed
    error: Why it failed
    finished_utc: The end of the last run that did all its work, UTC
camera_nights:
  description: Each camera's blocks, summed by night.
  columns:
    station: The camera
    night: The date of the evening on which the night began
    blocks: Number of blocks
    frames: Frames in them
    dropped_frames: Frames that capture lost
    clock_blocks: Blocks whose times cannot be trusted
    starry_blocks: Blocks with 20 stars or more
    failed_fits: Blocks whose plate could not be refitted, less those that cloud explains
    good_fits: Blocks whose plate was fitted on their own stars
    matched_stars: Sum of the good fits' matched stars
    residual_millipx: Sum of their residuals, thousandths of a pixel
    scatter_millimag: Sum of their photometric scatters, thousandths of a magnitude
tally:
  description: Always empty. Triggers insert here to keep camera_nights up to date.
  hidden: true
  columns:
    block: The block
    sign: 1 to add it to its night, and -1 to take it out
    whole: 1 for the whole block, and 0 for its calibration alone
