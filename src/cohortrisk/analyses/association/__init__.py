"""The `associations` section: hazard and rate ratios for an exposure, under several adjustments."""
