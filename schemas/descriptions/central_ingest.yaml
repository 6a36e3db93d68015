batches:
  description: Every batch that was applied.
  columns:
    station: The inbox that it came to
    name: Its file name
    size_bytes: Its size, bytes
    block_count: Blocks in it
    detection_count: Detections in it
    ingested_utc: When it was applied, UTC
spans:
  description: The spans of each archive's changes that were applied, or refused for good.
  columns:
    station: The inbox
    refused_by: The software that refused them; empty if they were applied
    archive: The id of the station's archive
    after: The revision before the span
    upto: The last revision in it
set_aside:
  description: The latest uploads of each station that could not be used.
  sort_desc: noticed_utc
  columns:
    station: The inbox
    name: The file's name
    reason: Why it could not be used
    lasting: 1 if a new copy would fail too
    noticed_utc: When that was noticed, UTC
