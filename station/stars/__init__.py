"""Finding and measuring the stars in a picture."""
