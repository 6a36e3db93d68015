-- What a station knows of the images that central wants.

-- The thumbnails, FF and FR files that have been sent, by the name they travelled under.
CREATE TABLE sent_images (
    name TEXT PRIMARY KEY,
    block TEXT NOT NULL REFERENCES blocks (id) ON DELETE CASCADE
) STRICT;

CREATE INDEX sent_images_by_block ON sent_images (block);

-- The blocks whose thumbnails, or FF and FR files, may be unsent, so that no push reads all blocks.
CREATE TABLE image_queue (
    kind TEXT NOT NULL CHECK (kind IN ('thumbnails', 'files')),
    block TEXT NOT NULL REFERENCES blocks (id) ON DELETE CASCADE,
    PRIMARY KEY (kind, block)
) STRICT, WITHOUT ROWID;

CREATE INDEX image_queue_by_block ON image_queue (block);

CREATE TRIGGER meteor_queued AFTER INSERT ON detections WHEN new.rejection IS NULL
BEGIN
    INSERT INTO image_queue VALUES ('thumbnails', new.block), ('files', new.block)
    ON CONFLICT DO NOTHING;
END;

CREATE TRIGGER file_queued AFTER INSERT ON files
WHEN EXISTS (SELECT 1 FROM detections WHERE block = new.block AND rejection IS NULL)
BEGIN
    INSERT INTO image_queue VALUES ('thumbnails', new.block), ('files', new.block)
    ON CONFLICT DO NOTHING;
END;

-- The files that answer each request of the last receipt, and whether they have gone yet.
CREATE TABLE requested_images (
    request TEXT NOT NULL,
    name TEXT NOT NULL,
    sent INTEGER NOT NULL,
    PRIMARY KEY (request, name)
) STRICT;
