"""The keys that say who enters an analysis, and with which values."""

from collections.abc import Iterator
from math import inf
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from cohortrisk.bands import number_label
from cohortrisk.config.analysis import AgeRange, AnalysisKeys, Claim, Expression, Reference
from cohortrisk.config.columns import as_list
from cohortrisk.config.fields import Ages
from cohortrisk.errors import suggest
from cohortrisk.measures import DEMOGRAPHICS, MEASURES, is_flag
from cohortrisk.yaml_files import Section

_UNSUPPORTED = {
    "weighted": "this analysis cannot use survey weights. Remove 'weighted'.",
    "impute": "this analysis cannot impute. Remove 'impute'.",
    "every_exam": (
        "this analysis takes each person once, so it cannot have the baseline 'every_exam'. Use "
        "first_complete or an exam's number."
    ),
    "entry": "this analysis starts from an exam, so its baseline cannot be 'entry'. Remove it.",
}
_FLAGS = {"yes": 1.0, "true": 1.0, "no": 0.0, "false": 0.0}


def distinct(values: list[str]) -> list[str]:
    for index, value in enumerate(values):
        if value in values[:index]:
            raise ValueError(f"'{value}' is listed twice. Remove the repeat.")
    return values


def _assumed_value(name: str, value: float | str) -> float | str:
    if name in DEMOGRAPHICS:
        raise ValueError(f"'{name}' is always known and cannot be assumed. Remove it.")
    known = MEASURES.get(name)
    if known is None:
        return value
    if known.kind == "category":
        if value not in known.levels:
            raise ValueError(f"'{value}' is no level of {name}. {suggest(str(value), known.levels)}")
        return value
    if known.kind == "flag":
        flag = _FLAGS.get(str(value).lower(), value)
        if flag not in (0, 1):
            raise ValueError(f"{name} is yes or no, not '{value}'. Assume 0 or 1.")
        return flag
    low, high = known.plausible or (float("-inf"), float("inf"))
    if isinstance(value, str) or not low <= value <= high:
        unit = f", in {known.unit}" if known.unit else ""
        raise ValueError(f"{name} cannot be '{value}'. Assume a number from {low:g} to {high:g}{unit}.")
    return value


def _rejoined(texts: list[str]) -> list[str]:
    """Without quotes, YAML cuts [spline(age, 5)] at its comma."""
    joined: list[str] = []
    for text in texts:
        outside_quotes = "".join("".join(joined[-1].split("'")[::2]).split('"')[::2]) if joined else ""
        if outside_quotes.count("(") > outside_quotes.count(")"):
            joined[-1] += f", {text}"
        else:
            joined.append(text)
    return joined


Texts = Annotated[list[str], BeforeValidator(as_list), AfterValidator(distinct)]
Terms = Annotated[list[str], BeforeValidator(as_list), AfterValidator(_rejoined), AfterValidator(distinct)]


class Baseline(Section):
    """Which exam is a person's baseline. A word or a number alone stands for `{exam: ...}`."""

    exam: Literal["first_complete", "every_exam", "entry"] | int = "first_complete"
    """A number counts each person's own exams from 1."""
    where: str | None = None
    """Only exams that meet this condition can be a baseline."""
    carry_forward: Annotated[float, Field(gt=0)] | None = None
    """A missing value is taken from an earlier exam at most this many years before."""

    @model_validator(mode="before")
    @classmethod
    def _shorthand(cls, given: Any) -> Any:
        return {"exam": given} if isinstance(given, str | int) else given

    @field_validator("exam", mode="before")
    @classmethod
    def _word_or_number(cls, exam: Any) -> Any:
        if exam not in ("first_complete", "every_exam", "entry") and not (type(exam) is int and exam >= 1):
            raise ValueError(
                f"'{exam}' is no baseline. Give first_complete, every_exam, an exam's number counted from "
                "1, or a condition as in {where: age >= 40}."
            )
        return exam


class BaselineKeys(AnalysisKeys):
    """The keys of any analysis that follows people for an outcome from a baseline exam.

    Choosing the people applies most of them. The analysis itself must use the weights, impute, or take
    several baselines from one person, so those keys are refused unless it lists them under `supports`.
    """

    supports: ClassVar[tuple[Literal["weighted", "impute", "every_exam", "entry"], ...]] = ()

    label: str | None = None
    outcome: str
    free_of: Texts = []
    ages: Ages | None = None
    """From the first age up to, but not including, the second."""
    baseline: Baseline = Baseline()
    assume: dict[str, float | str] = {}
    """Values for inputs that are missing or absent, in the units in which the cohort holds them."""
    weighted: bool = True
    """Use the cohort's weights, strata and clusters, if it has any."""
    impute: Annotated[int, Field(ge=0, le=200)] = 0
    """How many times missing inputs are imputed. With 0, only complete cases enter."""
    seed: Annotated[int, Field(ge=0)] = 1

    @field_validator("assume")
    @classmethod
    def _possible_values(cls, assume: dict[str, float | str]) -> dict[str, float | str]:
        return {name: _assumed_value(name, value) for name, value in assume.items()}

    @field_validator("impute")
    @classmethod
    def _several(cls, impute: int) -> int:
        if impute == 1:
            raise ValueError("Rubin's rules need several imputations. Give a number such as 20.")
        return impute

    @model_validator(mode="after")
    def _supported(self) -> Self:
        asked = {
            "weighted": self.weighted and "weighted" in self.model_fields_set,
            "impute": self.impute > 0,
            "every_exam": self.baseline.exam == "every_exam",
            "entry": self.baseline.exam == "entry",
        }
        for key, is_asked in asked.items():
            if is_asked and key not in self.supports:
                raise ValueError(_UNSUPPORTED[key])
        return self

    @property
    def uses_design(self) -> bool:
        """Whether the cohort's weights, strata and clusters apply, if it has any."""
        return self.weighted and "weighted" in self.supports

    @property
    def updated(self) -> bool:
        """Whether values change at each exam. The baseline then need have none, and gaps end nothing."""
        return False

    @property
    def carried_for(self) -> float | None:
        """For how many years an exam's value stands in for a missing one."""
        on_record = self.updated or self.baseline.exam == "entry"
        return self.baseline.carry_forward or (inf if on_record else None)

    def references(self) -> Iterator[Reference]:
        yield Reference("outcome", "outcome", self.outcome)
        yield from (Reference("free_of", "outcome", name) for name in self.free_of)

    def claims(self, place: str) -> Iterator[Claim]:
        if self.ages:
            yield AgeRange(subject=f"{place}.ages", ages=self.ages)
        if self.baseline.where:
            yield Expression(subject=f"{place}.baseline.where", text=self.baseline.where, role="where")


def value_in_words(name: str, value: float | str) -> str:
    """An assumed value with its unit, or a flag as present or absent."""
    known = MEASURES.get(name)
    if isinstance(value, str):
        return value
    if is_flag(name):
        return "present" if value else "absent"
    return f"{number_label(value)} {(known and known.unit) or ''}".strip()
