description: >-
  The trajectories and orbits of meteors that two or more of the network's cameras saw.
databases:
  public:
    tables:
      trajectories:
        description: >-
          One row per meteor. Times are UTC, orbits J2000, and heights above mean sea level.
          A column that ends in _sigma is the standard deviation of its namesake.
        sort_desc: begin_utc
        label_column: id
        facets: [shower, camera_count]
        columns:
          shower: IAU code; empty for a sporadic
          peak_abs_mag: The brightest point, as seen from 100 km
          mass_kg: Photometric; a lower limit unless both ends were in view
          convergence_deg: The largest angle between two cameras' planes
          fit_error_arcsec: The median over the cameras of their RMS residuals
      contributions:
        description: Each camera's part in a trajectory. One with a rejection was left out.
        sort_desc: trajectory
        facets: [camera]
        columns:
          clock_offset_s: How far this camera's clock is ahead of the trajectory's
          points: One array for each point; the fitted_points view unfolds them
      fitted_points:
        description: Every point on its fitted path, with time and length from the beginning.
      cameras:
        description: >-
          The network's cameras. Most stand at people's homes, so their positions are displaced
          by up to 2 km.
      recipes:
        description: The software and settings that each trajectory was solved with.
      totals:
        hidden: true
      _sqlite_migrations:
        hidden: true
