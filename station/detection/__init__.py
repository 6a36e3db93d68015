"""Finding and measuring meteors in FF files. `detect.detect` is the way in."""
