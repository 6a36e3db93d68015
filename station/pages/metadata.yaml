description_html: >-
  <p>What this camera has measured. Times are UTC.</p>
  <p><a href="/calibration">Calibration</a>: check the plate against the stars, and draw the mask.</p>
  <p><a href="/reduction">Manual reduction</a>: see the meteors, and measure one frame by frame.</p>
databases:
  station:
    tables:
      detections:
        description: >-
          Each moving object in a block. A rejection says why it is not a meteor.
        sort_desc: begin_utc
        facets: [kind, fireball, rejection]
        columns:
          peak_mag: Apparent magnitude of the brightest point
          points: One array for each frame; the points view unfolds them
      blocks:
        description: Each run of video frames (one FF file).
        sort_desc: start_utc
        facets: [night, flags]
        columns:
          night: The date of the evening on which the night began
          flags: Words that mark doubtful data
          recipe: A digest of what the block was processed with
          revision: Grows with each change in the archive
      calibrations:
        description: >-
          The plate of a block, refitted on its stars. A failure says why it could not be.
        sort_desc: block
        facets: [failure]
        columns:
          residual_px: Median distance between measured and predicted stars
          stars: One array for each star; the matched_stars view unfolds them
      points:
        description: >-
          The points of each detection. Sky positions are J2000, with refraction removed.
      matched_stars:
        description: >-
          Image stars paired with catalogue stars. Residuals are measured minus predicted.
      cameras:
        description: This camera, as station.toml describes it.
        label_column: code
      plates:
        description: Every version of the base plate. The latest is in use.
        sort_desc: version
        label_column: added_utc
      bookmark:
        description: Where measuring stopped, so that it can go on after a power cut.
        hidden: true
      block_stars:
        description: All the stars found in a block, matched or not.
        sort_desc: block
      files:
        description: The image files of blocks, by their path from the station's folder.
        sort_desc: block
        facets: [kind]
      detection_sources:
        description: The RMS file that the imported detections of each block came from.
        sort_desc: block
      reductions:
        description: The picks and painted pixels of each manual reduction.
        sort_desc: block
      problems:
        description: Input that could not be used, and why.
        sort_desc: noticed_utc
      sync:
        description: When this station last pushed, and central's last receipt.
      acknowledged:
        description: The spans of revisions that central holds.
      set_aside:
        description: The latest batches that central could not use, and why.
        sort_desc: noticed_utc
      archive:
        description: This archive's random id, and its latest revision.
        hidden: true
      sqlite_sequence:
        hidden: true
      _sqlite_migrations:
        hidden: true
