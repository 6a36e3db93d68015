flux_showers:
  description: Each year of a shower, with its population and mass index. Intervals are of 95%.
  sort_desc: year
  columns:
    shower: The shower's code
    year: The year of the shower's middle
    meteors: Meteors counted, once for each camera
    sporadics: How many of those are expected by chance
    significance: The meteors less the sporadics, in standard deviations
    clear_h: Clear time of all cameras together, hours
    cameras_per_meteor: The factor by which meteors seen more than once raise the variance
    population_index: How many times more meteors there are with each magnitude
    population_index_low: Lower end of its interval; empty if the index is assumed
    population_index_high: Upper end of its interval
    mass_index: The exponent of the differential mass distribution
    mass_index_low: Lower end of its interval
    mass_index_high: Upper end of its interval
    scale_low: The factor on all fluxes to +6.5 at the lower population index
    scale_high: The factor at the upper one
    mass_g: Mass of a meteoroid of absolute magnitude +6.5, g
    observed_mag: The absolute magnitude that the cameras reach
    observed_mass_g: Mass of a meteoroid of that magnitude, g
    magnitudes: JSON, meteors less sporadics by half magnitudes, from 2 fainter than their limit
    digest: A digest of what it was worked out from
flux_bins:
  description: Flux and ZHR through each shower. Intervals are of 95%, for a fixed population index.
  sort_desc: begin_utc
  columns:
    shower: The shower's code
    year: The year of the shower's middle
    begin_utc: Start of the bin, UTC
    end_utc: End of the bin, UTC
    solar_longitude_deg: Mean solar longitude by exposure, J2000, degrees
    cameras: The most cameras with clear time at once
    clear_h: Clear time of all cameras together, hours
    exposure_km2_h: Effective collecting area times time, to magnitude +6.5, km² h
    meteors: Meteors counted, once for each camera
    sporadics: How many of those are expected by chance
    flux_km2_h: Meteoroids brighter than absolute magnitude +6.5, per km² and hour
    flux_low_km2_h: Lower end of its interval
    flux_high_km2_h: Upper end of its interval
    observed_flux_km2_h: The flux down to the shower's observed_mag, per km² and hour
    zhr: Zenithal hourly rate
    zhr_low: Lower end of its interval
    zhr_high: Upper end of its interval
