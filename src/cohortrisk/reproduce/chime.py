"""CHIME's worked example (Martin et al. 2008, section 3), step by step, from chime2008.england.

Each corrected value is the paper's formula worked apart from this package; docs/errata.md has the account.
"""

from math import expm1

import polars as pl

from cohortrisk.measures import CHOLESTEROL_MG_DL_PER_MMOL_L as MMOL_L
from cohortrisk.measures import SEXES
from cohortrisk.models.chime import load
from cohortrisk.models.chime.factors import PER_SMOKER
from cohortrisk.reproduce.comparison import Comparison, Erratum

PAPER = "CHIME 2008"
HORIZON = 10
PATIENT = {
    "sex": "male",
    "age": 57,
    "prior_cvd": 0,
    "total_cholesterol": 6.2 * MMOL_L,
    "hdl": 1.3 * MMOL_L,
    "cigarettes": 30,
    "sbp": 137,
    "bmi": 21,
    "diabetes": 0,
    "regular_alcohol": 0,
    "regular_exercise": 0,
    "family_history": 1,
}

_RATIO = "(6.2/1.3)/4.41 is 1.0815, not 1.0856."
_ROUNDED = "The last digits differ, as the paper rounds its working and prints rounded coefficients."
_AT_42 = "The printed value belongs to a man of 42, not 57."
_DECIMAL = "The decimal point has slipped."
_PREVALENCE = "Table 2 gives a prevalence of 0.15365 at 57. Perhaps 0.1483 was meant."
_SUM = "The eight printed terms add up to 1.5918, but the paper goes on with 0.2973."


def rows() -> list[Comparison]:
    model = load("chime2008.england")
    at = SEXES.index("male"), 57
    mean = {name: float(values[at]) for name, values in model.curves.values.items()}
    shown = model.contributions(pl.DataFrame([PATIENT]), HORIZON)
    of = {row["factor"]: row for row in shown.iter_rows(named=True)}
    term = {factor: row["log_odds_ratio"] for factor, row in of.items()}
    risk, baseline = of["all"]["risk"], of["all"]["risk_at_mean"]
    hazard = float(model.hazard(HORIZON)[at])
    return [
        _row("His ApoB/ApoA1 ratio", "1.0856", of["lipids"]["value"], _RATIO, "1.0815"),
        _row("Mean total cholesterol, mmol/L", "5.82", mean["total_cholesterol"] / MMOL_L),
        _row("Mean ApoB/ApoA1 ratio", "0.9433", of["lipids"]["population_mean"]),
        _row("Term for lipids", "0.2073", term["lipids"], _RATIO, "0.201753"),
        _row("Cigarettes a day among smokers", "16.3", mean[PER_SMOKER]),
        _row("Mean cigarettes a day", "3.4", of["smoking"]["population_mean"]),
        _row("Term for smoking", "1.2979", term["smoking"], _ROUNDED, "1.298335"),
        _row("Mean systolic pressure, as first printed", "129", mean["sbp"], _AT_42, "134.76"),
        _row("Mean systolic pressure, as used", "135", mean["sbp"]),
        _row("Term for systolic pressure", "0.0514", term["sbp"], _ROUNDED, "0.051584"),
        _row("Term for waist-hip ratio", "-0.2781", term["waist_hip"], _ROUNDED, "-0.278162"),
        _row("Share with diabetes", "0.07476", mean["diabetes"], _ROUNDED, "0.07478"),
        _row("Term for diabetes", "-0.0645", term["diabetes"]),
        _row("Share who drink regularly", "0.4323", mean["regular_alcohol"], _AT_42, "0.4893"),
        _row("Term for alcohol, in the sum", "0.0463", term["regular_alcohol"], _ROUNDED, "0.046150"),
        _row("Share who exercise", "0.32542", mean["regular_exercise"], _ROUNDED, "0.32546"),
        _row("Term for exercise", "0.0491", term["regular_exercise"]),
        _row("Term for family history, in the sum", "0.2824", term["family_history"]),
        _row("Ten-year mortality", "0.0024886", hazard, _DECIMAL, "0.024886"),
        _row("Population odds", "0.0025", expm1(hazard), _DECIMAL, "0.025198"),
        _row("Prevalence of CVD", "0.01483", mean["prior_cvd"], _PREVALENCE, "0.15365"),
        _row("Odds without CVD", "0.0048", baseline / (1 - baseline), _AT_42, "0.018558"),
        _row("Sum of the terms", "0.2973", term["all"], _SUM, "1.586612"),
        _row("His odds", "0.0254", risk / (1 - risk), _SUM, "0.090695"),
        _row("His ten-year risk, %", "2.47", 100 * risk, _SUM, "8.3153"),
    ]


def _row(quantity: str, printed: str, ours: float, reason: str = "", corrected: str = "") -> Comparison:
    """The figures are text, so that each is held to half a unit of its last digit."""
    erratum = Erratum(reason, float(corrected), _half_unit(corrected)) if reason else None
    return Comparison(
        PAPER, f"Worked example: {quantity}", float(printed), ours, _half_unit(printed), erratum
    )


def _half_unit(figure: str) -> float:
    return 0.5 / 10.0 ** len(figure.partition(".")[2])
