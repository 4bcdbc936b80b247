"""What a config's analyses say about the data: their expressions and limits, gathered to be screened."""

from collections.abc import Iterable
from typing import Self

from cohortrisk.analyses.baseline.config import BaselineKeys
from cohortrisk.config.analysis import AgeRange, Entry, Expression, Limits, ModelUse
from cohortrisk.config.root import Config
from cohortrisk.yaml_files import Section


class Claims(Section):
    """All that the screen needs of a config."""

    expressions: list[Expression] = []
    limits: list[Limits] = []
    models: list[ModelUse] = []
    units: dict[str, str | None] = {}
    no_outcome: bool = False
    last_ages: dict[str, float] = {}
    """By config key, the upper ends of `ages` that read as the last age to take, as the 74 of 30 to 74."""
    of_follow_up: list[str] = []
    """The people's measures that are read from the column of an outcome's time."""

    @classmethod
    def of(cls, config: Config) -> Self:
        return cls.of_entries(config.entries()).model_copy(
            update={
                "units": {name: given.unit for name, given in config.measure_columns().items()},
                "no_outcome": not (config.outcomes or config.entries()),
                "of_follow_up": _of_follow_up(config),
            }
        )

    @classmethod
    def of_entries(cls, entries: Iterable[Entry]) -> Self:
        entries = list(entries)
        claims = [claim for entry in entries for claim in entry.keys.claims(entry.place)]
        ends = {claim.subject: claim.ages[1] for claim in claims if isinstance(claim, AgeRange)}
        return cls(
            expressions=[claim for claim in claims if isinstance(claim, Expression)],
            limits=[claim for claim in claims if isinstance(claim, Limits)],
            models=[
                ModelUse(subject=f"{entry.place}.models", model=model, assume=entry.keys.assume)
                for entry in entries
                if isinstance(entry.keys, BaselineKeys)
                for model in getattr(entry.keys, "models", ())
                if isinstance(model, str)
            ]
            + [claim for claim in claims if isinstance(claim, ModelUse)],
            last_ages={subject: end for subject, end in ends.items() if end % 5 == 4 and end < 99},
        )


def _of_follow_up(config: Config) -> list[str]:
    people = config.people
    times = {
        outcome.time.column
        for outcome in config.outcomes.values()
        if outcome.time and outcome.time.column and outcome.file in (None, people.file)
    }
    return [name for name, given in people.measures.items() if given.column in times]
