"""Doubts about a config's analyses, found by holding them against the cohort."""
