"""Anderson, Odell, Wilson and Kannel 1991: the worked example and the 54 numbers of Table III."""

import math

import polars as pl

from cohortrisk.models.registry import load_equation
from cohortrisk.models.risk_limits import contrasts
from cohortrisk.reproduce.comparison import Comparison

PAPER = "Anderson 1991"
_MODEL = "anderson1991.chd.sbp"
_HORIZON = 10
_WOMAN = {"sex": "female", "age": 55, "smoker": 1, "diabetes": 1}
_MAN = {"sex": "male", "age": 65, "smoker": 0, "diabetes": 0}
_VARIED = ("sbp", "total_cholesterol", "hdl", "lvh")
_REFERENCE = (120, 180, 45, 0)
_TABLE_III = {
    # Risk (%), hazard ratio and excess risk (%), each followed by its limits.
    (160, 240, 38, 0): (27.4, 23.8, 31.5, 2.5, 2.1, 3.1, 15.5, 12.1, 18.8),
    (140, 250, 35, 0): (26.4, 22.8, 30.4, 2.4, 2.0, 2.9, 14.4, 11.5, 17.3),
    (140, 220, 42, 0): (19.9, 17.1, 23.0, 1.7, 1.5, 2.0, 7.9, 6.4, 9.5),
    (120, 240, 38, 0): (19.7, 16.5, 23.4, 1.7, 1.5, 1.9, 7.8, 5.9, 9.6),
    (110, 250, 35, 0): (20.0, 16.3, 24.4, 1.7, 1.5, 2.0, 8.0, 5.4, 10.6),
    (160, 240, 38, 1): (47.1, 33.1, 63.5, 5.0, 3.0, 8.2, 35.1, 19.6, 50.6),
}
_TABLE_III_TOLERANCE = 0.1
"""The appendix says that recomputing from the rounded Table V moves some numbers by 1 in the last place."""
_COLUMNS = [
    (column, f"{label}{limit}", factor)
    for label, factor, columns in (
        ("risk (%)", 100, ("risk", "ci_low", "ci_high")),
        ("hazard ratio", 1, ("hazard_ratio", "hazard_ratio_ci_low", "hazard_ratio_ci_high")),
        ("excess risk (%)", 100, ("excess_risk", "excess_risk_ci_low", "excess_risk_ci_high")),
    )
    for column, limit in zip(columns, ("", ", low", ", high"), strict=True)
]


def rows() -> list[Comparison]:
    return [*_worked_example(), *_table_iii()]


def _people(fixed: dict[str, object], profiles: list[tuple[int, int, int, int]]) -> pl.DataFrame:
    return pl.DataFrame([fixed | dict(zip(_VARIED, profile, strict=True)) for profile in profiles])


def _worked_example() -> list[Comparison]:
    """The steps before the risk, which is among the model file's examples."""
    model, woman = load_equation(_MODEL), _people(_WOMAN, [(135, 230, 48, 0)])
    mu, sigma = (float(values[0]) for values in model.location_scale(woman))
    u = float(model.estimate(woman, _HORIZON).u[0])
    return [
        Comparison(PAPER, "Worked example: mu", 3.588, mu, 5e-4),
        Comparison(PAPER, "Worked example: ln sigma", -0.08430, math.log(sigma), 5e-6),
        Comparison(PAPER, "Worked example: sigma", 0.9192, sigma, 5e-5),
        Comparison(PAPER, "Worked example: u", -1.398, u, 5e-4),
    ]


def _table_iii() -> list[Comparison]:
    men, reference = _people(_MAN, list(_TABLE_III)), _people(_MAN, [_REFERENCE])
    ours = contrasts(load_equation(_MODEL), men, reference, _HORIZON)
    return [
        Comparison(
            PAPER,
            f"Table III, line {line + 1}: {label}",
            value,
            factor * ours[column][line],
            _TABLE_III_TOLERANCE,
        )
        for line, printed in enumerate(_TABLE_III.values())
        for (column, label, factor), value in zip(_COLUMNS, printed, strict=True)
    ]
