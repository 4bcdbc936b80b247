"""Sources: each prepares a cohort's files before they are read."""
