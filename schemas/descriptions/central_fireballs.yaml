fireball_choices:
  description: What the coordinator has chosen for a fireball, in place of the settings.
  columns:
    id: The event
    choices: JSON of the ranges of height, the density, shape, masses, ground height and winds
fireballs:
  description: The analysis of each bright or deep event, and of each that the coordinator asked for.
  columns:
    id: The event
    inputs: The event's digest when this was made
    software: The version that made it
    settings: JSON of the [fireballs] settings
    failure: Why there is no analysis
    analysis: JSON of the speeds, fits, deviations, slowing and end state
falls:
  description: An event's latest strewn field, and the one that is published.
  columns:
    id: The event
    published: 1 for the field that the coordinator has published, 0 for the latest
    inputs: The event's digest when this was made; the field is stale if that has changed
    software: The version that made it
    settings: JSON of the [fireballs] settings
    choices: JSON of the coordinator's choices then, with the winds
    fall: JSON of the zones, warnings and assumptions
fireballs_with:
  description: One row, with the settings that the analyses follow.
  hidden: true
  columns:
    settings: JSON of the [fireballs] settings
fireballs_due:
  description: The events that have changed since fireballs were looked for. It is empty between runs.
  hidden: true
  columns:
    id: The event
