"""An entry of `rates.reference_rates`: a file of a population's rates."""

from os import PathLike, fspath
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from cohortrisk.config.columns import Column, Sex, Sql
from cohortrisk.config.fields import ConfigPath
from cohortrisk.config.files import FileOptions

OPEN = "open"


def _as_text(path: object) -> object:
    return fspath(path) if isinstance(path, PathLike) else path


class ReferenceRates(FileOptions):
    """A path alone stands for `{file: PATH}`."""

    file: Annotated[ConfigPath, BeforeValidator(_as_text)]
    where: Sql | None = None
    sex: Sex = Sex(column="sex")
    age_low: Column = Column(column="age_low")
    year_low: Column | None = None
    """Default: the column year_low, if the file has one."""
    rate: Column = Column(column="rate")
    per: Annotated[float, Field(gt=0)] = 1
    """The person-years that a rate is of."""
    ages_end: float | Literal["open"] | None = None
    """The age at which the last band ends. Default: it has no end."""
    years_end: float | Literal["open"] | None = None
    """The year with whose first day the last band ends. Default: it is as long as the one before."""
    label: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _shorthand(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str | PathLike) else given

    @field_validator("sex", mode="before")
    @classmethod
    def _codes_alone(cls, given: Any) -> Any:
        codes_only = isinstance(given, dict) and not given.keys() & {"column", "expr"}
        return {"column": "sex", **given} if codes_only else given

    @model_validator(mode="after")
    def _one_file(self) -> Self:
        for key in ("sex", "age_low", "year_low", "rate"):
            if (given := getattr(self, key)) and (given.columns or given.file):
                raise ValueError(f"'{key}' is one column of the file. Give its name, or an 'expr'.")
        return self
