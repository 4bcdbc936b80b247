"""The standard equations that a measure's `derive` may name. Each is an expression over other measures."""

from typing import NamedTuple


class Derivation(NamedTuple):
    gives: str
    sources: tuple[str, ...]
    """Measures of `HELD_AS_STATED`."""
    expr: str
    """Dividing by a unit makes it hold in whichever unit the sources are."""
    method: str
    """A sentence for a report's methods, without its full stop."""
    citation: str | None = None


_RATIO = "(creatinine / 1 mg/dL / CASE WHEN sex = 'female' THEN 0.7 ELSE 0.9 END)"
_ALPHA = "CASE WHEN sex = 'female' THEN -0.241 ELSE -0.302 END"

DERIVATIONS = {
    "ckd_epi_2021": Derivation(
        "egfr",
        ("creatinine",),
        f"142 * power(least({_RATIO}, 1), {_ALPHA}) * power(greatest({_RATIO}, 1), -1.2) "
        "* power(0.9938, age) * power(1.012, female)",
        "eGFR was estimated from serum creatinine, age and sex by the CKD-EPI creatinine equation of 2021",
        "Inker LA, Eneanya ND, Coresh J, et al. New creatinine- and cystatin C-based equations to estimate "
        "GFR without race. N Engl J Med 2021;385:1737-1749. doi:10.1056/NEJMoa2102953",
    ),
    "weight_height": Derivation(
        "bmi",
        ("weight_kg", "height_cm"),
        "(weight_kg / 1 kg) / power(height_cm / 1 m, 2)",
        "Body mass index was calculated as weight in kilograms over the square of height in metres",
    ),
}
