"""The pictures of the reduction pages."""

import cv2
import numpy as np

from archive.store import Archive
from archive.web.site import File, Request
from station.pages.pictures import block_named, four_frames, png
from station.reduction.reel import Reel
from station.view import View

_THUMBNAIL_PX = 400


def frame_picture(request: Request) -> File:
    """A field of interlaced video is shown with each of its rows twice."""
    frame = float(request.names["frame"])
    with Archive(request.folder) as archive:
        block = block_named(archive, request.names["block"])
        reel = Reel(archive, View(archive.settings.camera), block, reach=0)
        image = reel.image(block.id, frame)
    if reel.step < 1:
        field = image[reel.field_rows(frame)]
        image = field[np.minimum(np.arange(len(image)) // 2, len(field) - 1)]
    return png(image)


def maximum_picture(request: Request) -> File:
    with Archive(request.folder) as archive:
        return png(four_frames(archive, request.names["block"]).max_pixel)


def thumbnail(request: Request) -> File:
    with Archive(request.folder) as archive:
        image = four_frames(archive, request.names["block"]).max_pixel
    # Thickened first, or a thin track would be averaged away.
    thick, scale = cv2.dilate(image, np.ones((2, 2), np.uint8)), _THUMBNAIL_PX / image.shape[1]
    return png(cv2.resize(thick, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA))
