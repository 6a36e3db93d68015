images:
  description: The image files that stations have sent.
  columns:
    path: From the central folder
    station: The camera
    block: The block that it shows, which may not have come yet
    detection: The detection, if it is a thumbnail
    kind: One of thumbnail, FF and FR
    size_bytes: Its size, bytes
    received_utc: When it came, UTC
image_requests:
  description: The spans of time for which stations are asked to send their images.
  sort_desc: asked_utc
  columns:
    id: The request's id
    station: The camera that is asked
    since_utc: The span's start, UTC
    until_utc: Its end, UTC
    asked_utc: When it was asked, UTC
    expires_utc: When the request lapses, UTC
    answered_utc: When the station answered, UTC
    sent_count: The files of the span that the station had, and sent
