cameras:
  description: >-
    The network's cameras. Most stand at people's homes, so their positions are displaced by up to
    2 km.
  columns:
    code: The station's code
    latitude_deg: Latitude, degrees north
    longitude_deg: Longitude, degrees east
    elevation_m: Height above mean sea level, m; rounded to 100 m if displaced
    displaced: 0 if its operator shares the true position
totals:
  description: One row, so that nobody need count the trajectories.
  hidden: true
  columns:
    orbits: Number of trajectories
