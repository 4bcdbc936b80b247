"""The whole config, and the checks that span its sections."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from cohortrisk.config.analyses import Refit, Validation
from cohortrisk.config.columns import as_list
from cohortrisk.config.data import DataConfig
from cohortrisk.config.fields import Name
from cohortrisk.config.populations import Population
from cohortrisk.config.rates import Rates
from cohortrisk.config.report import Report
from cohortrisk.config.source import Source
from cohortrisk.config.unanswered import refuse_unanswered
from cohortrisk.errors import suggest
from cohortrisk.measures import DEMOGRAPHICS
from cohortrisk.yaml_files import parse_section, read_yaml

_WARNINGS = {"synthetic": " (synthetic data)", "teaching": " (teaching data, unsuitable for publication)"}


class Config(DataConfig):
    title: str = "Cohort analysis"
    data_kind: Literal["real", "synthetic", "teaching"] = "real"
    data_note: str | None = None
    """Printed at the top of the report: the data's credit and terms of use, for instance."""
    strict: bool = False
    """Whether a doubt stops the run."""
    accept: Annotated[list[str], BeforeValidator(as_list)] = []
    """The doubts that do not, each as CHECK or CHECK.SUBJECT."""
    source: Source | None = None
    rates: Rates | None = None
    refits: dict[Name, Refit] = {}
    validations: dict[Name, Validation] = {}
    populations: dict[Name, Population] = {}
    report: Report = Report()
    partitions: Annotated[int, Field(ge=1, le=4096)] | None = None
    """How many parts the people are split into. Default: from the size of the files."""

    @model_validator(mode="before")
    @classmethod
    def _answered(cls, given: object) -> object:
        if isinstance(given, Mapping):
            refuse_unanswered(given)
        return given

    @field_validator(
        "time", "exams", "outcomes", "rates", "refits", "validations", "populations", "report", mode="before"
    )
    @classmethod
    def _heading_alone(cls, given: object) -> object:
        """A heading with nothing under it, as when its entries are commented out, has its defaults."""
        return {} if given is None else given

    @field_validator("accept", mode="before")
    @classmethod
    def _nothing_accepted(cls, given: object) -> object:
        return [] if given is None else given

    @model_validator(mode="after")
    def _references_exist(self) -> Self:
        problems = [
            f"{key}: there is no {kind} '{name}'. {suggest(name, known)}"
            for key, kind, name, known in self._references()
            if name not in known
        ]
        if problems:
            raise ValueError("\n  ".join(problems))
        return self

    def cohort_name(self) -> str:
        """The title, with a warning if the data are not real."""
        return self.title + _WARNINGS.get(self.data_kind, "")

    def _references(self) -> Iterator[tuple[str, str, str, list[str]]]:
        outcomes = list(self.outcomes)
        if self.rates:
            for name in self.rates.outcomes or []:
                yield "rates.outcomes", "outcome", name, outcomes
            measures = [*self.measure_names(), *DEMOGRAPHICS]
            for name, classification in self.rates.classify.items():
                yield f"rates.classify.{name}.measure", "measure", classification.measure, measures
        for section, analyses in (("refits", self.refits), ("validations", self.validations)):
            for name, analysis in analyses.items():
                yield f"{section}.{name}.outcome", "outcome", analysis.outcome, outcomes
                for other in analysis.free_of:
                    yield f"{section}.{name}.free_of", "outcome", other, outcomes
        for name, validation in self.validations.items():
            for model in validation.models:
                if model.startswith("refit."):
                    yield (
                        f"validations.{name}.models",
                        "refit",
                        model.removeprefix("refit."),
                        list(self.refits),
                    )


def load_config(path: str | Path) -> Config:
    """The checked config in a YAML file, with its paths made absolute."""
    content = read_yaml(Path(path))
    refuse_unanswered(content, Path(path))
    folder = Path(path).absolute().parent
    context = {"config_folder": folder, "data_folder": None if content.get("source") else folder}
    return parse_section(Config, content, str(path), context)
