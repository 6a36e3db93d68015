outburst_names:
  description: Every id that an outburst or unknown shower was given, so that it lasts as more orbits come.
  columns:
    id: The date of its first meteor when it was found, and a letter
    first_s: When the first meteor of that detection began, in Unix seconds
    last_s: When the last did
    detection: Its best detection at that time, as JSON. A later candidate that is like it has this id.
