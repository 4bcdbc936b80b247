"""The examples of the shipped model files that their papers print."""

from cohortrisk.models.examples import example_risk
from cohortrisk.models.registry import equation_ids, load_equation
from cohortrisk.reproduce.comparison import Comparison, Erratum

_PAPERS = {
    "anderson1991": "Anderson 1991",
    "pce2013": "Goff 2014",
    "score2": "SCORE2 2021",
    "score2_diabetes": "SCORE2-Diabetes 2023",
    "prevent2024": "Khan 2024",
    "who2019": "WHO 2019",
}
_ROUNDING = {"pce2013": 0.05}
"""Half a unit of the last printed digit, where the file's example has to allow more."""
_ERRATA = {
    "pce2013": Erratum("The guideline's text says 5.3%, but its own coefficients give 5.38%.", 5.38, 0.005)
}


def rows() -> list[Comparison]:
    return [
        Comparison(
            _PAPERS.get(model_id.partition(".")[0], model_id),
            f"{model_id}, {example.person['sex']}: risk (%). {example.source}",
            round(100 * example.risk, 9),
            100 * example_risk(load_equation(model_id), example),
            _ROUNDING.get(model_id, 100 * example.tolerance),
            _ERRATA.get(model_id),
        )
        for model_id in equation_ids()
        for example in load_equation(model_id).file.examples
        if example.printed
    ]
