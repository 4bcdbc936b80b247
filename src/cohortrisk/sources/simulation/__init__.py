"""A seeded synthetic cohort whose events follow known equations. It describes no real person."""
