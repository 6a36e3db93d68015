news:
  description: What each station is still to be told of its detections, in its receipt.
  columns:
    serial: Grows with each row; a station says up to which it has heard
    station: The camera's code
    detection: The detection
    outcome: Its orbit, or why it has none, as JSON
tell:
  description: Always empty. Triggers insert here to make news of a detection's outcome.
  hidden: true
  columns:
    detection: The detection
