outcomes:
  description: What central made of each detection. One with no row here has had no answer yet.
  columns:
    detection: The detection
    block: Its block
    orbit: The id of the published meteor that it is part of
    reason: Why there is no orbit, or why the orbit was solved without this camera
    shower: The orbit's shower, by IAU code; empty for a sporadic
    cameras: The cameras that the orbit was solved from
    v_geo_kms: Geocentric speed, km/s
    begin_height_km: Height of the beginning, km
    end_height_km: Height of the end, km
    peak_abs_mag: The brightest point, as seen from 100 km
    a_au: Semi-major axis, AU
    e: Eccentricity
    i_deg: Inclination, degrees
