"""Limits on input, set well above real use so that a runaway file is refused quickly and clearly."""

YAML_BYTES = 1_000_000
YAML_DEPTH = 30
YAML_DIGITS = 300  # of a whole number, which must fit a float
YAML_NODES = 200_000  # counted with aliases expanded
EXPRESSION_CHARACTERS = 4_000
EXPRESSION_DEPTH = 50
CATEGORIES = 200  # in one classification or subgroup
COLUMNS = 50_000
EXPANSION_RATIO = 500  # of a compressed file, once past EXPANSION_FREE_BYTES
EXPANSION_FREE_BYTES = 200_000_000
SHEET_EMPTY_CELLS = 25_000_000  # around a sheet's table, in the rectangle that holds all its cells
SHEET_SPARSENESS = 100  # the cells of a sheet's table for each that holds something
