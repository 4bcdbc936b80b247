"""The manual's page of tables, from their declarations: `python -m cohortrisk.results.manual`."""

from cohortrisk.results import SCHEMAS, declared

_OPENING = """\
# Result tables

Every column of `tables/*.csv`. A table is written only if its analysis is configured. `make tables` writes
this page from the tables' declarations.

- Rates are per person-year, risks are proportions and intervals are 95%.
- An empty value has its reason in `note`.
- `analysis` is `cohort` or the kind of analysis. `name` is the outcome for rates, and else the config's name.
- A validation's `group` is `all`, `female`, `male`, `age 45-54`, `female, age 45-54`, `MEASURE = VALUE` or a
  condition.

| Table | A row is | Columns |
|---|---|---|
"""


def page() -> str:
    rows = (
        f"| `{name}` | {declared(name).row} | {', '.join(schema)} |\n" for name, schema in SCHEMAS.items()
    )
    return _OPENING + "".join(rows)


if __name__ == "__main__":
    print(page(), end="")
