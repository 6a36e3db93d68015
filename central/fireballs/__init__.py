"""A fireball's slowing, its mass, and where its meteorites fall."""
