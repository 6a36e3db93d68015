outbursts:
  description: >-
    Candidates for outbursts and unknown showers, one for each stream.
    Counts, radiants and the orbit are of the window in which it was most significant.
  columns:
    id: The date of its first meteor when it was found, and a letter
    shower: The known shower whose outburst it is; empty for a shower that the network's table lacks
    first_utc: When its first meteor began, in any window
    last_utc: When its last did
    peak_utc: The median time of its members
    solar_longitude_deg: At that time, J2000
    members: Its orbits. Where the background is thin, they come from a wider circle than was counted.
    found: Meteors in the circle. Several orbits of one meteor count once.
    expected: How many there would ordinarily be
    compared_with: "What gave that number: background, hours around, earlier years or table"
    log10_false_alarms: The logarithm of how many times a year, at most, chance gives a candidate as strong
    sigma: The chance of that in a year of searching, in standard deviations
    window_start_utc: The start of the window
    window_h: Its length
    frame: Whether it stood out most in geocentric or heliocentric radiants
    radius_deg: The radius of the circle
    ra_geo_deg: The median geocentric radiant's right ascension, J2000
    dec_geo_deg: Its declination
    sun_lon_geo_deg: Its ecliptic longitude less the Sun's
    lat_geo_deg: Its ecliptic latitude
    v_geo_kms: The median geocentric speed
    sun_lon_helio_deg: The median heliocentric radiant's ecliptic longitude less the Sun's
    lat_helio_deg: Its ecliptic latitude
    v_helio_kms: The median heliocentric speed
    q_au: The mean orbit's perihelion distance
    e: Its eccentricity
    i_deg: Its inclination
    peri_deg: Its argument of perihelion
    node_deg: Its longitude of the ascending node
    a_au: Its semi-major axis; negative if the orbit is open
    nearest_shower: The known shower of about this season and speed whose radiant is nearest
    nearest_deg: The angle to that radiant
outburst_members:
  description: A candidate's orbits during its most significant window. Some are sporadics.
  columns:
    trajectory: The orbit's id
    outburst: The candidate's id
outburst_merges:
  description: The ids of candidates that turned out to be part of another.
  hidden: true
  columns:
    id: The id that is no longer used
    survivor: The candidate that it leads to
outburst_detections:
  description: Each window of time in which a candidate was significant.
  hidden: true
  columns:
    outburst: The candidate's id
    start_s: The start of the window, in Unix seconds
    hours: Its length
    frame: geocentric or heliocentric
    radius_deg: The radius of the circle
    centre_lon_deg: Its centre's ecliptic longitude less the Sun's, in that frame
    centre_lat_deg: Its centre's ecliptic latitude
    centre_kms: The middle of its range of speeds
    speed_ratio: The factor by which a member's speed may differ from that
    first_s: When its first meteor began, in Unix seconds
    last_s: When its last did
    found: Meteors in the circle
    expected: How many there would ordinarily be
    log10_false_alarms: The logarithm of how many times a year, at most, chance gives one as strong
    shower: The known shower that it belongs to
    compared_with: What gave the expected number
    sun_lon_geo_deg: The median geocentric radiant's ecliptic longitude less the Sun's
    lat_geo_deg: Its ecliptic latitude
    v_geo_kms: The median geocentric speed
    sun_lon_helio_deg: The median heliocentric radiant's ecliptic longitude less the Sun's
    lat_helio_deg: Its ecliptic latitude
    v_helio_kms: The median heliocentric speed
outburst_recipe:
  description: One row. When it no longer holds, all orbits are searched again.
  hidden: true
  columns:
    digest: Of the software's version, the search's settings and the shower table
outburst_stale:
  description: The hours whose orbits have changed since the last search.
  hidden: true
  columns:
    hour: The UTC hour
