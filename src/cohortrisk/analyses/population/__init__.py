"""The `populations` section: what CHIME or Lim says of the cohort as a whole."""
