thumbnails:
  description: A small picture of each meteor from each camera that was used and sent one.
  columns:
    trajectory: The meteor
    camera: The camera's code
    part: From 1; there are more if the meteor ran from one of the camera's files into the next
    straightened: 1 if the streak is redrawn against time, so that it cannot place the camera
    jpeg: The picture
thumbnail_totals:
  description: One row, with which the pictures are kept up to date and within their room.
  hidden: true
  columns:
    size_bytes: The size of all the pictures
    received_utc: When the newest picture that has been looked at reached central
unpictured:
  description: The meteors whose pictures are still to be made. It is empty between runs.
  hidden: true
  columns:
    trajectory: The meteor
