"""The `cautions` table: what a reader must know before using an analysis's numbers."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Literal, get_args

import polars as pl

from cohortrisk.messages import Message, ModelId, say
from cohortrisk.results import table

Kind = Literal[
    "assumed_input",
    "censoring_by_risk",
    "conventions_differ",
    "few_events",
    "fit_failed",
    "heavy_censoring",
    "later_baseline",
    "model_caveat",
    "other",
    "out_of_range",
    "outcome_differs",
    "rescaled_horizon",
]
ShownIn = Literal["opening", "section", "model_notes"]
"""The report's opening as well as the analysis's section; that section; or its small print on a model."""


@dataclass(frozen=True)
class Caution:
    kind: Kind
    message: Message | str
    shown_in: ShownIn = "opening"
    _: KW_ONLY
    model: str | None = None
    brief: Message | str | None = None
    """The wording under the model's own heading, or for the opening if the message is long."""
    mostly_lacking: tuple[str, ...] | None = None
    """If the model did without some of its inputs: those that half of people or more lacked."""

    def __post_init__(self) -> None:
        if self.kind not in get_args(Kind):
            raise ValueError(
                f"'{self.kind}' is no kind of caution. Choose from: {', '.join(get_args(Kind))}."
            )


def aside(message: Message | str) -> Caution:
    """A caution of no particular kind, which stays in its analysis's section."""
    return Caution("other", message, "section")


def model_caveat(model: str, caveat: str) -> Caution:
    return Caution(
        "model_caveat", say(ModelId(model), f": {caveat}"), "model_notes", model=model, brief=caveat
    )


def cautions_table(analysis: str, name: str, cautions: Iterable[Caution]) -> pl.DataFrame:
    """Each distinct caution once."""
    rows = [
        {
            "analysis": analysis,
            "name": name,
            "kind": caution.kind,
            "message": caution.message,
            "_shown_in": caution.shown_in,
            "_model": caution.model,
            "_brief": caution.brief,
            "_mostly_lacking": None if caution.mostly_lacking is None else list(caution.mostly_lacking),
        }
        for caution in dict.fromkeys(cautions)
    ]
    return table("cautions", rows)


def imputations_table(analysis: str, name: str, imputations: int) -> pl.DataFrame:
    """For the methods and the footnotes. `imputations` is 0 if nothing was imputed."""
    return table("_imputations", [{"analysis": analysis, "name": name, "imputations": imputations}])
