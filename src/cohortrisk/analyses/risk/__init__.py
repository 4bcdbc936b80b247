"""Absolute risks by group: Kaplan-Meier, cumulative incidence and lifetime risk."""
