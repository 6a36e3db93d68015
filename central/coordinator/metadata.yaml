plugins:
  meteornet:
    links:
      - {path: /candidate/, columns: [id, event, trajectory], like: '\d{14}_\w{5}'}
databases:
  central:
    description: >-
      All that the stations have sent, and all that was made of it. It has the cameras' true
      positions, so share nothing from here. Times are UTC.
