imports:
  description: The summary files whose orbits were imported.
  columns:
    name: The file's name, and a digest of its content
    imported_utc: When it was first imported
    orbits: How many of the trajectories are from it
twins:
  description: Imported orbits that are not public, because the network publishes the same meteor.
  columns:
    imported: The id of the imported orbit
    event: The id of the network's own
labelled_with:
  description: The shower settings that the imported orbits were last labelled with.
  hidden: true
  columns:
    settings: JSON
