from archive.images import add_image, image_path
from tests import samples


def test_an_image_is_copied_once_and_again_only_if_it_differs(archive, tmp_path):
    block, source = samples.block(), tmp_path / "FF.fits"
    archive.store([block])
    source.write_bytes(b"one")
    target = add_image(archive, block.id, "FF", source)
    assert target == archive.folder / "images/2025-08-12/FF.fits" == image_path(archive, block.id)
    inode = target.stat().st_ino
    assert add_image(archive, block.id, "FF", source).stat().st_ino == inode
    source.write_bytes(b"other")
    assert add_image(archive, block.id, "FF", source).read_bytes() == b"other"
    assert [row["size_bytes"] for row in archive.db.execute("SELECT * FROM files")] == [5]
    assert image_path(archive, block.id, "FR") is None
