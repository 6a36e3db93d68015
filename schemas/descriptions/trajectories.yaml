trajectories:
  description: >-
    One row for each solved meteor. Orbits are J2000, and heights above mean sea level. A column
    that ends in _sigma is the standard deviation of its namesake.
  sort_desc: begin_utc
  columns:
    id: The time and five letters. It stays when the meteor is solved again
    begin_utc: Time of the first point, UTC
    shower: The shower's IAU code; empty for a sporadic
    cameras: The cameras that it was solved from
    camera_count: How many those are
    peak_abs_mag: Magnitude of the brightest point, as seen from 100 km
    solar_longitude_deg: Solar longitude, J2000, degrees
    ra_geo_deg: Geocentric radiant, right ascension, degrees
    dec_geo_deg: Geocentric radiant, declination, degrees
    lon_geo_deg: Geocentric radiant, ecliptic longitude, degrees
    lat_geo_deg: Geocentric radiant, ecliptic latitude, degrees
    v_geo_kms: Geocentric speed, before the Earth's gravity quickened it, km/s
    lon_helio_deg: Heliocentric radiant, ecliptic longitude, degrees
    lat_helio_deg: Heliocentric radiant, ecliptic latitude, degrees
    v_helio_kms: Heliocentric speed, km/s
    a_au: Semi-major axis, AU; negative if hyperbolic
    e: Eccentricity
    i_deg: Inclination, degrees
    peri_deg: Argument of perihelion, degrees
    node_deg: Longitude of the ascending node, degrees
    lon_peri_deg: Longitude of perihelion (node plus argument), degrees
    lat_peri_deg: Ecliptic latitude of perihelion, degrees
    q_au: Perihelion distance, AU
    true_anomaly_deg: True anomaly at the Earth, degrees
    mean_anomaly_deg: Mean anomaly at the Earth, degrees; empty if hyperbolic
    aphelion_au: Aphelion distance, AU; negative if hyperbolic
    mean_motion_deg_day: Mean motion, degrees a day
    period_years: Period, sidereal years; empty if hyperbolic
    tisserand: Tisserand parameter with respect to Jupiter
    ra_apparent_deg: Radiant as seen from the ground, right ascension of date, degrees
    dec_apparent_deg: Radiant as seen from the ground, declination of date, degrees
    azimuth_deg: Azimuth of that radiant, degrees from north through east
    elevation_deg: Its elevation above the horizon, degrees
    v_init_kms: Initial speed relative to the ground, km/s
    v_avg_kms: Average speed relative to the ground, km/s
    begin_lat_deg: Latitude of the beginning, degrees north
    begin_lon_deg: Longitude of the beginning, degrees east
    begin_height_km: Height of the beginning, km
    end_lat_deg: Latitude of the end, degrees north
    end_lon_deg: Longitude of the end, degrees east
    end_height_km: Height of the end, km
    duration_s: From the first point to the last, s
    peak_height_km: Height of the brightest point, km
    f_parameter: How far down the brightest point lies, from 0 at the beginning to 1 at the end
    mass_kg: Photometric mass, kg; a lower limit unless both ends were in view
    convergence_deg: The largest angle between two cameras' planes, degrees
    fit_error_arcsec: The median of the cameras' RMS residuals, arcseconds
    begin_in_view: 1 if it began inside some camera's picture; empty if unknown
    end_in_view: 1 if it ended inside some camera's picture; empty if unknown
    shower_number: The shower's IAU number
    state: JSON, the geocentric J2000 position (m) and velocity (m/s) at the beginning
    state_covariance: JSON, the covariance of state
    element_covariance: JSON, the covariance of q_au, e, i_deg, peri_deg, node_deg and true_anomaly_deg
    recipe: The software and settings that it was solved with
    imported: For an orbit that others published, the file that it came from; otherwise empty
    imported_shower: The shower that its publisher gave an imported orbit
contributions:
  description: Each camera's part in a trajectory.
  sort_desc: trajectory
  columns:
    trajectory: The meteor
    camera: The camera
    rejection: Why the camera was left out of the fit; empty if it was used
    used_points: Its points that the fit used
    rms_arcsec: RMS of their angles off the path, arcseconds
    clock_offset_s: How far its clock is ahead of the trajectory's, s
    detections: The ids of its detections, with commas between
    points: JSON, an array for each point; fitted_points unfolds it
fitted_points:
  description: Every measured point, placed on its meteor's fitted path.
  columns:
    trajectory: The meteor
    camera: The camera
    time_s: Time since the beginning, s
    length_km: Distance along the path from the beginning, km
    lag_m: Distance behind a body that keeps the initial speed, m
    height_km: Height above mean sea level, km
    residual_arcsec: Signed angle off the path, arcseconds
    abs_mag: Magnitude as seen from 100 km
    used: 0 if it was left out of the fit
recipes:
  description: The software and settings that trajectories were solved with.
  columns:
    id: A digest of both
    software: The software's name and version
    settings: The settings, as JSON
merges:
  description: Meteors that turned out to be part of another. Their addresses lead on to it.
  columns:
    id: The id that is no longer used
    survivor: The meteor that has most of its detections
