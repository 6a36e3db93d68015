"""Fitting a whole plate on pairs of image and catalogue stars."""
