bookmark:
  description: Where measuring stopped, so that it goes on exactly after a power cut.
  hidden: true
  columns:
    id: Always 1
    software: The software that wrote it
    recipe: A digest of what it was measuring with
    state: What it had in mind; only that software can read it
