"""What many meteors tell of each camera: its standing bias, and its clock."""
