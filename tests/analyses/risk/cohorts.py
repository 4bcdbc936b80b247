"""Cohorts of one exam a person, for tests of risks."""

import numpy as np
import polars as pl

from tests.analyses.cohorts import build


def cohort_of(people, design=(), death=True):
    """`people` has time and status (1 is `mi`, 2 is death), and perhaps female, age and measures."""
    people = pl.DataFrame(people, strict=False, nan_to_null=True)
    people = people.with_columns(
        pl.lit(value).alias(name) for name, value in (("female", 0), ("age", 50)) if name not in people
    )
    sex = pl.col("female").replace_strict({1: "female", 0: "male"})
    fixed = people.select(*design, sex=sex, birth=-pl.col("age"), exit="time")
    fixed = fixed.with_columns(pl.col(name).cast(pl.String) for name in design if name != "survey_weight")
    own = ["female", "age", "time", "status", "survey_weight", "stratum", "cluster"]
    exams = people.with_row_index("person").drop(own, strict=False).with_columns(time=0.0)
    outcomes = {"mi": 1, "death": 2} if death else {"mi": 1}
    ends = {name: people.select(event=pl.when(status=code).then("time")) for name, code in outcomes.items()}
    return build(fixed, exams, **ends)


def drawn(seed, size, shares=(0.5, 0.5), steps=None):
    """Events at 4% a year and deaths at 3%, whatever the arm. With `steps` a year, times tie."""
    random = np.random.default_rng(seed)
    ends = np.array([random.uniform(2, 25, size), *(random.exponential(1 / h, size) for h in (0.04, 0.03))])
    time = np.ceil(ends.min(axis=0) * steps) / steps if steps else ends.min(axis=0)
    return pl.DataFrame(
        {
            "time": time,
            "status": ends.argmin(axis=0),
            "age": random.integers(40, 60, size),
            "female": random.integers(0, 2, size),
            "arm": random.choice(len(shares), size, p=shares),
        }
    )
