pins:
  description: The blocks that the owner has pinned, so that pruning spares them.
  columns:
    block: The block
    pinned_utc: When it was pinned, UTC
spared:
  description: >-
    What pruning spares. These are pinned and manually reduced blocks, and those that their meteors
    run into.
  columns:
    block: The block
pruned_images:
  description: The blocks whose images have been pruned.
  sort_desc: block
  columns:
    block: The block
losses:
  description: What was pruned before central had acknowledged it, a row a day.
  sort_desc: lost_utc
  columns:
    lost_utc: When, UTC
    block_count: Blocks lost, measured or not
    detection_count: Detections in those that were measured
