"""An entry of `risks`: its curves, its risks at `times`, and its tests."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.cautions import about_inputs
from cohortrisk.analyses.baseline.config_groups import grouping_name
from cohortrisk.analyses.baseline.groups import Group, everyone, subgroups
from cohortrisk.analyses.risk.cautions import about_lifetime, about_risks
from cohortrisk.analyses.risk.comparisons import comparison
from cohortrisk.analyses.risk.config import Risk
from cohortrisk.analyses.risk.points import curve_points
from cohortrisk.analyses.risk.timeline import Grid, deaths_compete, spells_of
from cohortrisk.results import Tables, declared, table
from cohortrisk.results.cautions import cautions_table
from cohortrisk.stats.estimate import Fields
from cohortrisk.stats.sample import EVENT
from cohortrisk.stats.spells import Spells


def risk_tables(name: str, keys: Risk, baseline: pl.DataFrame) -> Tables:
    order, people = spells_of(baseline, keys)
    grid, competing = Grid.of(people, keys), deaths_compete(baseline, keys)
    risk_types = ["crude", "net"] if competing else ["net"]
    points, tests, labels = list[Fields](), list[Fields](), list[Fields]()
    for by, groups in _groupings(name, keys, baseline):
        for group in groups:
            own = people.take(np.flatnonzero(group.members[order]))
            heading: Fields = {"name": name, "outcome": keys.outcome, "by": by, "group": group.label}
            heading["missing"] = group.missing
            points += (heading | row for row in _group_points(own, keys, grid, risk_types))
            labels.append({"name": name, "group": group.label} | _facts(group))
        if by is not None:
            compared = [group.members[order] for group in groups if not group.missing]
            tests += (
                {"name": name, "by": by, "from_age": origin if keys.by_age else None}
                | comparison(people, compared, origin, risk_type)
                for origin, risk_type in product(keys.origins, risk_types)
            )
    asked = [row for row in points if row["_role"] == "asked"]
    cautions = [
        *about_inputs(baseline, keys, ()),
        *about_lifetime(keys, people, competing),
        *about_risks(keys, asked),
    ]
    return {
        "cumulative_risks": _own_columns("cumulative_risks", asked),
        "risk_curves": _own_columns("risk_curves", points),
        "risk_tests": table("risk_tests", tests),
        "_risk_labels": table("_risk_labels", labels),
        "cautions": cautions_table("risk", name, cautions),
    }


def _groupings(name: str, keys: Risk, baseline: pl.DataFrame) -> Iterator[tuple[str | None, list[Group]]]:
    yield None, [everyone(baseline)]
    for grouping in keys.by:
        yield grouping_name(grouping), subgroups(baseline, grouping, f"risks.{name}.by")


def _group_points(group: Spells, keys: Risk, grid: Grid, risk_types: list[str]) -> Iterator[Fields]:
    """`_people` lets suppression know the same curve when another entry has it too."""
    events = np.count_nonzero(group.status == EVENT)
    people = f"{keys.outcome} {keys.time_scale} {len(group)} {events} {group.stop.sum()}"
    for origin in keys.origins:
        for row in curve_points(group, origin, grid, risk_types):
            yield row | {"from_age": origin if keys.by_age else None, "_people": people}


def _facts(group: Group) -> Fields:
    facts = {"sex": group.sex, "age_class": group.age_class, "by": group.by, "value": group.value}
    return facts | {"_missing": group.missing}


def _own_columns(name: str, rows: list[Fields]) -> pl.DataFrame:
    schema = declared(name).schema
    return table(name, [{column: value for column, value in row.items() if column in schema} for row in rows])
