camera_summaries:
  description: What each camera has contributed in all, and where it last looked.
  sort_desc: orbits
  columns:
    code: The camera
    nights: Nights for which it has sent data
    detections: Meteors that it detected, whether or not another camera saw them
    orbits: Published orbits that it was used for
    dropped: Published orbits that were solved without it, though it saw the meteor
    last_night: The date of the evening of its last night
    last_contact_utc: The hour in which its last data arrived
    rms_arcsec: The median RMS residual of its last seven nights with orbits, arcseconds
    clock_offset_s: How far its clock has lately been ahead of its neighbours', s
    azimuth_deg: Of the middle of its view, from north through east, to 3 degrees
    altitude_deg: Of the middle of its view, to 3 degrees
    width_deg: Of its view, to 3 degrees
    height_deg: Of its view, to 3 degrees
    footprint: >-
      JSON, latitudes and longitudes: a rough outline of what it sees at a height of 100 km,
      down to 10 degrees above its horizon
    origin: The network or software that an imported camera's files name; empty for our own
camera_nights:
  description: Each camera's nights, from local noon to noon.
  columns:
    code: The camera
    night: The date of the evening
    detections: Meteors that it detected
    orbits: Published orbits that it was used for
    dropped: Published orbits that were solved without it, though it saw the meteor
    rms_arcsec: The median over those orbits of its RMS residual, arcseconds
camera_clocks:
  description: Each camera's clock against its neighbours', as each day's meteors show it.
  columns:
    code: The camera
    day: The UTC date
    offset_s: The median of how far its clock was ahead, s
    meteors: How many meteors that is from
    only_partner: The one camera that it was compared with, if so; either clock may be the wrong one
camera_marks:
  description: Bookkeeping, to tell which of a camera's nights must be counted again.
  hidden: true
  columns:
    code: The camera
    night: The night, or empty for the camera as a whole
    mark: A digest of the data that it was counted from
camera_hours_due:
  description: Bookkeeping, of the hours in which a camera's orbits have just changed.
  hidden: true
  columns:
    code: The camera
    hour: The UTC hour, as a trajectory's id begins
