"""From a camera or a video to FF, FR and FS files."""
