import polars as pl
import pytest

from cohortrisk.analyses.baseline.config_groups import Groupings
from cohortrisk.analyses.baseline.groups import subgroups
from cohortrisk.errors import InputError
from cohortrisk.measures import column_of
from cohortrisk.yaml_files import Section, parse_section

PEOPLE = pl.DataFrame(
    {
        "sex": ["female", "male", "male", "female"],
        "age": [49.9, 50, 61, 59.99],
        column_of("total_cholesterol"): [190.0, 200, None, 260],
        column_of("site"): ["b", "a", "a", "b"],
    }
)


class Keys(Section):
    by: Groupings


def members(by):
    (grouping,) = parse_section(Keys, {"by": by}, "keys").by
    return {one.label: one.members.nonzero()[0].tolist() for one in subgroups(PEOPLE, grouping, "by")}


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        ("sex", {"female": [0, 3], "male": [1, 2]}),
        ("site", {"site = a": [1, 2], "site = b": [0, 3]}),
        ("age > 70", {"age > 70": [], "not (age > 70)": [0, 1, 2, 3]}),
        ({"measure": "age", "breaks": [50, 60]}, {"age <50": [0], "age 50-59": [1, 3], "age 60+": [2]}),
        (
            {"measure": "total_cholesterol", "breaks": [200]},
            {
                "total_cholesterol <200": [0],
                "total_cholesterol 200+": [1, 3],
                "total_cholesterol is missing": [2],
            },
        ),
        (
            {"measure": "total_cholesterol", "breaks": [6.2], "unit": "mmol/L"},
            {
                "total_cholesterol <6.2 mmol/L": [0, 1],
                "total_cholesterol 6.2+ mmol/L": [3],
                "total_cholesterol is missing": [2],
            },
        ),
    ],
)
def test_labels_and_members(by, expected):
    assert members(by) == expected


@pytest.mark.parametrize(
    ("by", "words"),
    [
        ({"measure": "age"}, "by.0.breaks: this key is required"),
        ({"measure": "age", "breaks": [50], "brakes": 1}, "by.0.brakes: unknown key"),
        (["age", {"measure": "age", "breaks": [50]}], "'age' is listed twice"),
        ({"measure": "site", "breaks": [1]}, "by: "),
        ({"measure": "total_cholesterol", "breaks": [1], "unit": "mmHg"}, "by: "),
    ],
)
def test_what_is_refused(by, words):
    with pytest.raises(InputError, match=words):
        members(by)
