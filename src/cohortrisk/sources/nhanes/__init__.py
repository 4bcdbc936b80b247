"""NHANES 1999-2010 as a cohort. What is known of its files and variables is in codebook.yaml.

Nothing is imported here, so that `files` can be used without loading Polars.
"""
