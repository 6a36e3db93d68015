plugins:
  meteornet:
    links:
      - {path: /meteor/, columns: [id, meteor, trajectory], like: '\d{14}_\w{5}'}
      - {path: /camera/, columns: [code, camera, cameras], like: '[^\W_][\w.~-]*'}
databases:
  public:
    description: >-
      The trajectories and orbits of meteors that two or more of the network's cameras saw.
      Times are UTC. Every table and query can be had as JSON or CSV.
    # Each reads a few days, or the fireballs, so it is as quick after years as on the first night.
    queries:
      fireballs:
        title: Fireballs
        description: The latest 200 meteors of absolute magnitude -4 or brighter.
        sql: |-
          select id, begin_utc, peak_abs_mag, shower, v_init_kms, end_height_km, mass_kg, cameras
          from trajectories where peak_abs_mag <= -4
          order by begin_utc desc limit 200
      deep_fireballs:
        title: Slow, deep fireballs
        description: >-
          Those of the latest 5,000 fireballs that came in under 30 km/s and ended below 40 km,
          as those that drop meteorites do.
        sql: |-
          select * from (
            select id, begin_utc, peak_abs_mag, v_init_kms, end_height_km, end_lat_deg, end_lon_deg, mass_kg
            from trajectories where peak_abs_mag <= -4 order by begin_utc desc limit 5000
          ) where v_init_kms < 30 and end_height_km < 40 order by end_height_km
      showers_of_a_day:
        title: Showers of a day
        description: Orbits by shower on a UTC day, such as 2024-12-14. With no day, the latest.
        sql: |-
          with chosen as (
            select date(coalesce(nullif(:day, ''), (select max(begin_utc) from trajectories))) as day
          )
          select day, coalesce(shower, 'sporadic') as shower, count(*) as orbits,
            avg(v_geo_kms) as mean_v_geo_kms, min(peak_abs_mag) as brightest_mag
          from chosen cross join trajectories
          where begin_utc >= day and begin_utc < date(day, '+1 day')
          group by 2 order by orbits desc
      cameras_of_a_day:
        title: Cameras of a day
        description: Each camera's orbits and residuals on a UTC day. With no day, the latest.
        sql: |-
          with chosen as (
            select date(coalesce(nullif(:day, ''), (select max(begin_utc) from trajectories))) as day
          )
          select day, camera, sum(rejection is null) as orbits, count(rejection) as left_out,
            avg(rms_arcsec) as mean_rms_arcsec, avg(clock_offset_s) as mean_clock_offset_s
          from chosen cross join trajectories cross join contributions on trajectory = id
          where begin_utc >= day and begin_utc < date(day, '+1 day')
          group by camera order by orbits desc
      near_a_radiant:
        title: Near a radiant
        description: >-
          Up to 500 meteors of a UTC day (with none, the latest) whose geocentric radiant is within
          radius_deg (with none, 5) of a right ascension and declination.
        sql: |-
          with chosen as (
            select date(coalesce(nullif(:day, ''), (select max(begin_utc) from trajectories))) as day,
              cast(coalesce(nullif(:radius_deg, ''), 5) as real) as radius_deg
          )
          select id, begin_utc, shower, ra_geo_deg, dec_geo_deg, v_geo_kms,
            separation_deg(ra_geo_deg, dec_geo_deg, :ra_deg, :dec_deg) as away_deg
          from chosen cross join trajectories
          where begin_utc >= day and begin_utc < date(day, '+1 day')
            and abs(dec_geo_deg - :dec_deg) <= radius_deg and away_deg <= radius_deg
          order by begin_utc limit 500
      similar_orbits:
        title: Similar orbits
        description: >-
          The orbits within a day of a meteor (with no id, the latest) whose D of Southworth and
          Hawkins is under 0.2. It tries the 300 that are nearest in q, e and i.
        sql: |-
          with a as (
            select * from trajectories
            where id = coalesce(nullif(:meteor, ''), (select max(id) from trajectories))
          ), near as (
            select b.id from a cross join trajectories as b
            where b.begin_utc between strftime('%Y-%m-%dT%H:%M', a.begin_utc, '-1 day')
              and strftime('%Y-%m-%dT%H:%M', a.begin_utc, '+1 day') and b.id != a.id
            order by abs(a.q_au - b.q_au) + abs(a.e - b.e) + abs(a.i_deg - b.i_deg) / 57.3 limit 300
          )
          select b.id, b.begin_utc, b.shower, b.q_au, b.e, b.i_deg, b.peri_deg, b.node_deg,
            d_sh(a.q_au, a.e, a.i_deg, a.peri_deg, a.node_deg,
                 b.q_au, b.e, b.i_deg, b.peri_deg, b.node_deg) as d
          from a cross join near cross join trajectories as b on b.id = near.id
          where d < 0.2 order by d
