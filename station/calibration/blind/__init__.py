"""Finding a camera's first plate from its stars alone."""
