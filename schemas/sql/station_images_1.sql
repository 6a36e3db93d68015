-- What a station knows of the images that central wants.

-- The thumbnails, FF and FR files that have been sent, by the name they travelled under.
CREATE TABLE sent_images (
    name TEXT PRIMARY KEY,
    block TEXT NOT NULL REFERENCES blocks (id) ON DELETE CASCADE
) STRICT;

CREATE INDEX sent_images_by_block ON sent_images (block);

-- The files that answer each request of the last receipt, and whether they have gone yet.
CREATE TABLE requested_images (
    request TEXT NOT NULL,
    name TEXT NOT NULL,
    sent INTEGER NOT NULL,
    PRIMARY KEY (request, name)
) STRICT;
