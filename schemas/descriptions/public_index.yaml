index_hours:
  description: A packed copy of the trajectories' main columns, which the pages hold in memory.
  hidden: true
  columns:
    hour: The UTC hour in which these orbits began
    orbits: How many there are
    ids: Their ids, padded to one width
    cameras: The numbers of each orbit's cameras, one orbit after another
    records: One record of fixed size for each orbit
index_spans:
  description: Tells a server which parts of the index have changed.
  hidden: true
  columns:
    span: The first nine characters of its hours, so ten days at most
    stamp: A random number, new with each change
index_names:
  description: The numbers that stand for showers and cameras in the index.
  hidden: true
  columns:
    kind: shower or camera
    name: Its code; empty for the sporadics
    number: Counts from 0 within its kind
index_stale:
  description: The hours that must be packed again. Empty except during publishing.
  hidden: true
  columns:
    hour: The UTC hour
