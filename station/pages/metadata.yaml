plugins:
  meteornet:
    links:
      - {path: /detection/, columns: [id, detection], like: '[\w.-]+_\d{8}_\d{6}_\d{3}_m?\d+'}
      - {path: /night/, columns: [night], like: '\d{4}-\d\d-\d\d'}
databases:
  station:
    description: >-
      What this camera has measured. Times are UTC. Every table and query can be had as JSON or CSV.
    # Each reads only the latest rows, so it stays quick on a small computer.
    queries:
      latest_nights:
        title: The latest nights
        description: Hours recorded, stars and meteors on each night of the last two weeks of work.
        sql: |-
          select night, sum(frames / fps) / 3600 as hours, avg(star_count) as mean_stars,
            sum((select count(*) from detections where block = blocks.id and rejection is null)) as meteors,
            sum(dropped_frames) as dropped_frames
          from blocks where night > date((select max(night) from blocks), '-14 days')
          group by night order by night desc
      brightest_meteors:
        title: The brightest meteors
        description: The 100 brightest among the latest 5,000 detections.
        sql: |-
          select id, begin_utc, peak_mag, duration_s, kind, fireball
          from (select * from detections order by begin_utc desc limit 5000)
          where rejection is null and peak_mag is not null order by peak_mag limit 100
      rejections:
        title: What was not a meteor
        description: The reasons for which the latest 5,000 detections were rejected.
        sql: |-
          select rejection, count(*) as detections, max(begin_utc) as latest_utc
          from (select rejection, begin_utc from detections order by begin_utc desc limit 5000)
          where rejection is not null group by rejection order by detections desc
      night_by_hour:
        title: A night, hour by hour
        description: >-
          Stars, limiting magnitude and plate fits through a night, such as 2024-12-14. With no
          night, the latest.
        sql: |-
          select night, substr(start_utc, 1, 13) || ':00' as hour_utc, count(*) as blocks,
            avg(star_count) as mean_stars, avg(limiting_mag) as limiting_mag,
            count(failure) as failed_fits, avg(residual_px) as residual_px
          from blocks left join calibrations on block = id
          where night = coalesce(nullif(:night, ''), (select max(night) from blocks))
          group by hour_utc order by hour_utc
