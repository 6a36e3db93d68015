showers:
  description: >-
    Each shower's median radiant and mean orbit, from its members of all years. Angles are J2000,
    and drifts are per degree of solar longitude.
  columns:
    code: The IAU's code
    iau_no: The IAU's number
    orbits: How many members it is measured from
    sol_lon_deg: Their median solar longitude, at which the radiant and speed are given
    ra_geo_deg: Right ascension of the geocentric radiant
    dec_geo_deg: Its declination
    sce_lon_deg: Its ecliptic longitude less the Sun's
    sce_lat_deg: Its ecliptic latitude
    v_geo_kms: The geocentric speed
    dispersion_deg: The members' median angle from the drifting radiant, their errors included
    v_dispersion_kms: Their median difference from the drifting speed
    first_sol_lon_deg: The solar longitude of the earliest member in the season
    last_sol_lon_deg: That of the latest
    ra_drift: Drift in right ascension; the drifts are empty unless the members can show them
    dec_drift: Drift in declination
    sce_lon_drift: Drift in Sun-centred longitude
    sce_lat_drift: Drift in latitude
    v_drift_kms: Drift in speed
    q_au: Perihelion distance of the mean orbit, by the vector method of Jopek et al. 2006
    e: Its eccentricity
    i_deg: Its inclination
    peri_deg: Its argument of perihelion
    node_deg: Its ascending node
    a_au: Its semi-major axis; negative if it is open
shower_activity:
  description: Orbits of all years by solar longitude. They are counts, not a flux.
  columns:
    shower: The IAU's code; empty for the sporadics
    sol_lon_deg: The middle of a quarter of a degree
    orbits: Those of the hours that fall in it
shower_hours:
  description: The hours of the index in which each shower has members.
  hidden: true
  columns:
    shower: The IAU's code; empty for the sporadics
    hour: The UTC hour
    sol_lon_deg: Its quarter of a degree in shower_activity
    orbits: How many members
    digest: Changes when they do
shower_hours_due:
  description: The hours whose members must be counted again.
  hidden: true
  columns:
    hour: The UTC hour
showers_due:
  description: The showers that must be measured again.
  hidden: true
  columns:
    code: The IAU's code
