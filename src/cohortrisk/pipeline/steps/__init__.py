"""One thin function for each of the workflow's rules: read, call, write. `analysis` serves every analysis."""
