station_keys:
  description: The SSH key with which each station may write to its inbox.
  columns:
    code: The station
    public_key: Its public key
    fingerprint: The key's fingerprint
    registered_utc: When it was registered, UTC
admissions:
  description: The cameras whose detections are used. The data of others is kept until they are.
  columns:
    code: The camera
    admitted_utc: When it was admitted, UTC
suspensions:
  description: The spans of time in which a camera's detections are left out.
  columns:
    code: The camera
    since_utc: The span's start, UTC; empty for the camera's beginning
    until_utc: Its end, UTC; empty while the camera is suspended
    reason: Why
    decided_utc: When that was decided, UTC
places:
  description: Where each camera has stood when it detected something. Regions are made of these.
  hidden: true
  columns:
    station: The camera
    latitude_deg: Latitude, whole degrees north
    longitude_deg: Longitude, whole degrees east
pending:
  description: The detections that have come, gone or changed since they were last correlated.
  columns:
    id: Order of arrival
    detection: The detection
    station: Its camera
    begin_utc: Time of its first point, UTC
    duration_s: Its duration, s
reconsider:
  description: Always empty. Triggers insert here to make a camera's detections pending.
  hidden: true
  columns:
    code: The camera
    since_utc: From this time on, UTC
ecsv_files:
  description: The source of each observation that was imported from another network.
  columns:
    block: The block that holds it
    file: The name of its file
    origin: The network or software that the file names
    latitude_deg: Of the camera, degrees north
    longitude_deg: Of the camera, degrees east
    elevation_m: Of the camera above sea level, m
    width_px: Of the image, pixels; 0 if unknown
    height_px: Of the image, pixels; 0 if unknown
    begin_in_view: 1 if the meteor began inside the image; empty if unknown
    end_in_view: 1 if the meteor ended inside the image; empty if unknown
events:
  description: >-
    Each group of detections of one meteor. If it could be solved, a trajectory has the same id.
  sort_desc: begin_utc
  columns:
    id: The time and five letters
    begin_utc: The median of its tracks' beginnings, UTC
    cameras: The cameras in the group, used or not
    rejection: Why it is not published; empty if it is
    failed_cuts: The cuts that it failed, or why it is unsolved, whatever was decided in review
    members: A digest of its detections' ids
    inputs: A digest of all that it was solved from
    recipe: The software and settings that it was solved with
    solved_utc: When it was last solved, UTC
totals:
  description: One row, so that nobody need count the events.
  hidden: true
  columns:
    orbits: Events with no rejection
outcomes:
  description: What became of each detection.
  columns:
    detection: The detection
    event: The event that it is part of
    reason: Why it is part of none
    last_event: The event that it was last part of, so that a meteor that comes back keeps its id
solved_with:
  description: One row, by which a run notices that the settings have changed.
  hidden: true
  columns:
    settings: The settings that the stored results follow, as JSON
unpublished:
  description: The events that have changed or gone since the public database was last updated.
  columns:
    id: Order of change
    event: The event
displacements:
  description: >-
    Secret. Where the public is told that the cameras of each home stand. With it, the public
    positions give the true ones away.
  columns:
    latitude_deg: True latitude, degrees north
    longitude_deg: True longitude, degrees east
    public_latitude_deg: Published latitude, degrees north
    public_longitude_deg: Published longitude, degrees east
