archive:
  description: One row, which names this archive.
  hidden: true
  columns:
    id: Its random id
    revision: The number of its latest change
plates:
  description: Every version of the base plate. The latest is in use.
  sort_desc: version
  columns:
    version: Counts from 1
    added_utc: When it was put to use, UTC
    source: Where it came from
    star_count: Stars that it was fitted on, if it was fitted here
    residual_arcmin: Their mean residual, arcminutes
    plate: The whole plate, as JSON
block_stars:
  description: All the stars found in a block, matched or not. They are not sent to central.
  sort_desc: block
  columns:
    block: The block
    stars: >-
      JSON, for each star its x_px, y_px, intensity, amplitude, fwhm_px, background, snr and
      saturated_px
files:
  description: The image files that the archive holds.
  sort_desc: path
  columns:
    path: From the station's folder
    block: The block that it shows
    kind: The kind of file, such as FF or FR
    size_bytes: Its size, bytes
detection_sources:
  description: Where imported detections came from, so that a corrected file can withdraw them.
  sort_desc: block
  columns:
    block: The block
    kind: Whether the detections are automatic or manual
    source: The night or FF file that their FTPdetectinfo file is named after
reductions:
  description: What a person picked and painted in each manual reduction.
  sort_desc: block
  columns:
    block: The block
    number: The number of the main fragment's manual detection
    saved_utc: When it was last saved, UTC
    detections: JSON, each fragment's detection number
    picks: JSON, the picks and painted pixels
problems:
  description: Input that could not be used.
  sort_desc: noticed_utc
  columns:
    path: The file
    cause: What is wrong with it
    noticed_utc: When that was noticed, UTC
