"""Suppression in the tables of associations."""

from cohortrisk.results.declaration import Tables


def hide_associations(tables: Tables, min_count: int) -> Tables:
    return {name: frame.clear() for name, frame in tables.items()}
