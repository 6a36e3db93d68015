flux_exposures:
  description: What each camera could have seen of a shower in a quarter of an hour.
  columns:
    <<: &watched
      shower: The shower's code
      step: The quarter of an hour, numbered from 1970
      clear_h: Clear time, hours
      km2_h_r10: Collecting area times clear time, square to the stream, km² h
      km2_h_r16: The same as if it counted down to magnitude +6.5, for a population index of 1.6
      km2_h_r25: The same for a population index of 2.5
      km2_h_r40: The same for a population index of 4
    station: The camera
    night: The date of the evening on which the night began
flux_sightings:
  description: The shower meteors and near misses that each camera saw in clear time.
  columns:
    shower: The shower's code
    step: The quarter of an hour, numbered from 1970
    station: The camera
    night: The date of the evening on which the night began
    peak_s: Time of the brightest point, seconds since 1970
    weight: 1 for a member; negative for a near miss, which stands for the sporadics among members
    excess_mag: How much brighter it was than its limit; it counts if this is not negative
    x_km: Earth-fixed x of the brightest point at the shower's usual height, km
    y_km: Its y, km
    z_km: Its z, km
flux_steps:
  description: The sums of all cameras for a shower in a quarter of an hour.
  columns:
    <<: *watched
    year: The year of the shower's return
    cameras: Cameras with clear time
    meteors: Members counted, once for each camera
    sporadics: How many of those are expected by chance
    faint: Members too faint to be saturated, less sporadics
    excess_mag: The sum of their excesses over the limit, each at most 1, less sporadics
    meteor_pairs: The variance of meteors, with sightings of one meteor taken together
    sporadic_pairs: The variance of sporadics
    faint_pairs: The variance of faint
    faint_excess_pairs: The covariance of faint and excess_mag
    excess_pairs: The variance of excess_mag
    magnitudes: JSON, members less sporadics by half magnitudes of excess from -2
flux_returns:
  description: Each year of a shower that has steps.
  columns:
    shower: The shower's code
    year: The year of the shower's return
    digest: A digest of its steps; empty if they have just changed
flux_summed_with:
  description: One row, which says what the sums of flux follow.
  columns:
    settings: A digest of the settings and the shower table
flux_stale_nights:
  description: Nights whose flux is still to be summed.
  columns:
    station: The camera
    night: The date of the evening on which the night began
flux_stale_steps:
  description: Steps that are still to be summed over the cameras.
  columns:
    shower: The shower's code
    step: The quarter of an hour, numbered from 1970
mask_uses:
  description: How many blocks name each mask. It is deleted with the last.
  columns:
    mask: The mask
    blocks: Blocks that name it
