"""Estimators that several analyses share. They take arrays, and know nothing of configs or files."""
