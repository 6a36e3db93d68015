fireballs:
  description: The slowing and the dynamic mass of each bright or deep meteor.
  columns:
    id: The meteor
    begin_utc: When it began
    end_height_km: The height of its last point, by the fit to its last part
    end_speed_kms: Its speed there, relative to the ground
    deceleration_kms2: Its deceleration by drag there, if that could be measured
    dynamic_mass_kg: The mass that this implies, for the shape and density in the analysis
    survives: 1 if meteorites may have fallen
    software: The version that made it
    settings: JSON of the network's [fireballs] settings
    analysis: JSON of the speeds, fits, deviations, slowing and end state
falls:
  description: The strewn fields that the coordinator has published.
  columns:
    id: The meteor
    winds: The name of the file of winds. With none, the field is for still air and no guide to a search
    stale: 1 if the meteor has been solved again since
    software: The version that made it
    fall: JSON of the zones, warnings and assumptions
fireballs_wanted:
  description: The meteors whose analyses are still to be copied here. It is empty between runs.
  hidden: true
  columns:
    id: The meteor
