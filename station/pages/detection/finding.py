"""From an address to its detection."""

from archive.store import Archive
from archive.web.site import NotFoundError, Request
from schemas.records import Block, Detection


def named(archive: Archive, request: Request) -> tuple[Block, Detection]:
    name = request.names["detection"]
    if block := archive.block(name.rpartition("_")[0]):
        for detection in block.detections:
            if block.detection_id(detection) == name:
                return block, detection
    raise NotFoundError(f"this station has no detection {name[:80]}")
