"""The statistics of a validation. `records.py` lists those of the `validation` table."""
