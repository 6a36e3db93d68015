sent_images:
  description: The thumbnails, FF and FR files that have been sent to central.
  columns:
    name: The name that it travelled under
    block: Its block
image_queue:
  description: The blocks with meteors whose images may still be unsent.
  hidden: true
  columns:
    kind: Either thumbnails, or files (FF and FR)
    block: The block
requested_images:
  description: The files that answer each of central's requests for images.
  columns:
    request: The request's id
    name: The name that the file travels under
    sent: 1 once it has gone
