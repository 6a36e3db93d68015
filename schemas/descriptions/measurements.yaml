cameras:
  description: Each camera, as its station.toml describes it. Positions are the true ones.
  columns:
    code: The station's code
    latitude_deg: Latitude, degrees north
    longitude_deg: Longitude, degrees east
    elevation_m: Height above mean sea level, m
    width_px: Width of the picture, pixels
    height_px: Height of the picture, pixels
    fps: Frames a second
    share_position: 1 if the public may know the true position
    revision: The change that wrote this row; the greatest holds
    archive: The id of the archive that made that change
masks:
  description: Which parts of a picture are sky. A mask holds for the blocks that name it.
  columns:
    id: A digest of the cells
    cells: 64 by 36 bits, row by row, in hex; 1 is sky
blocks:
  description: Each run of video frames (one FF file).
  sort_desc: id
  columns:
    id: The station's code and the time of the first frame
    station: The camera
    night: The date of the evening on which the night began, by local solar time
    start_utc: Time of the first frame, UTC
    fps: Frames a second
    frames: Number of frames
    first_frame: The frame counter in the FF file's name
    star_count: Stars found in the average image
    limiting_mag: Limiting magnitude, from the count of stars
    dropped_frames: Frames that capture lost
    flags: Words that mark unusual or doubtful data, such as clock, noisy and fireball
    software: The software that measured it
    recipe: A digest of what it was measured with
    file_station: The code in the FF file's name, if that is not the station's
    mask: The mask that it was searched with; empty if the whole picture was
    revision: The change that wrote this row; the greatest holds
    archive: The id of the archive that made that change
calibrations:
  description: The plate of a block, refitted on its stars.
  sort_desc: block
  columns:
    block: The block
    failure: Why the plate could not be refitted on this block's stars; empty if it was
    matched_count: Stars paired with the catalogue
    residual_px: Median distance between measured and predicted stars, pixels
    zero_point_mag: Photometric zero point, magnitudes
    scatter_mag: Scatter of the stars about the photometric fit, magnitudes
    plate: The whole plate, as JSON
    stars: JSON, an array for each star; matched_stars unfolds it
detections:
  description: Each moving object in a block. Those with no rejection are meteors.
  sort_desc: begin_utc
  columns:
    id: The block's id and the number, with an m before it if manual
    block: The block
    station: The camera
    kind: Whether it is automatic or manual
    number: Counts from 1 within the block and kind
    begin_utc: Time of the first point, UTC
    duration_s: From the first point to the last, s
    point_count: Number of points
    peak_mag: Apparent magnitude of the brightest point
    fireball: 1 if the station took it for a fireball
    rejection: Why it is not used as a meteor; empty if it is
    points: JSON, an array for each point; the view points unfolds it
points:
  description: The points of each detection. Sky positions are J2000, with refraction removed.
  columns:
    detection: The detection
    frame: Frames since the block's start, with the rolling shutter's fraction
    x_px: Column in the picture, pixels
    y_px: Row in the picture, pixels
    ra_deg: Right ascension, degrees
    dec_deg: Declination, degrees
    intensity: Sum of pixel values above the background
    mag: Apparent magnitude
    background: Pixel value of the background
    snr: Ratio of signal to noise
    saturated_px: Number of saturated pixels
matched_stars:
  description: The stars of each calibration, paired with the catalogue.
  columns:
    block: The block
    x_px: Measured column, pixels
    y_px: Measured row, pixels
    intensity: Sum of pixel values above the background
    ra_deg: The catalogue's right ascension, degrees
    dec_deg: The catalogue's declination, degrees
    mag: The catalogue's magnitude
    residual_x_px: Measured minus predicted column, pixels
    residual_y_px: Measured minus predicted row, pixels
