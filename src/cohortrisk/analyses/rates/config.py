"""The `rates` section."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, field_serializer, model_validator

from cohortrisk import limits
from cohortrisk.bands import age_labels, category_labels
from cohortrisk.config.analysis import AnalysisKeys, Claim, Limits, Reference
from cohortrisk.config.fields import Breaks, Name
from cohortrisk.errors import InputError, suggest
from cohortrisk.measures import HELD_AS_STATED, MEASURES
from cohortrisk.yaml_files import Section

Convention = Literal["kahn", "exact"]
Summary = Literal["latest", "first", "mean", "max", "min", "sd", "variance", "slope", "years_above"]
_OF_THE_VALUE = ("latest", "first", "mean", "max", "min")
"""The summaries that are in the range of the measure itself."""
FewBreaks = Annotated[Breaks, Field(max_length=limits.CATEGORIES - 1)]


class SummarisedMeasure(Section):
    """A measure's history reduced to one value at each exam, and the breaks that cut it into categories."""

    measure: str
    summary: Summary = "latest"
    breaks: Annotated[FewBreaks, Field(min_length=1)] | None = None
    threshold: float | None = None
    unit: str | None = None
    """The unit of `breaks` and `threshold`. Default: the unit in which the cohort holds the measure."""
    label: str | None = None

    @model_validator(mode="after")
    def _threshold_goes_with_years_above(self) -> Self:
        if self.summary == "years_above" and self.threshold is None:
            raise ValueError("the summary years_above needs a 'threshold'. Add one.")
        if self.summary != "years_above" and self.threshold is not None:
            raise ValueError("'threshold' is for the summary years_above only. Use 'breaks' for categories.")
        if self.unit is not None and self.unit not in self._units():
            raise ValueError(
                f"'{self.measure}' has no unit '{self.unit}'. {suggest(self.unit, self._units())}"
            )
        return self

    def _units(self) -> dict[str, float]:
        if stated := HELD_AS_STATED.get(self.measure):  # Its size depends on the cohort's own unit.
            return dict.fromkeys(filter(None, (stated.unit, *stated.usual_units)), 1.0)
        known = MEASURES.get(self.measure)
        return {known.unit: 1.0, **known.other_units} if known and known.unit else {}

    def unit_size(self) -> float:
        """One `unit`, in the unit in which the cohort holds the measure."""
        return 1.0 if self.unit is None else self._units()[self.unit]

    def limits(self, place: str) -> Iterator[Limits]:
        """What the breaks or threshold assume of the measure's range. `place` is this entry's own key."""
        if self.unit and self.measure in HELD_AS_STATED:
            return
        values = (self.breaks or []) if self.summary in _OF_THE_VALUE else [self.threshold]
        if held := [one * self.unit_size() for one in values if one is not None]:
            yield Limits(subject=place, measure=self.measure, values=held, unit_stated=self.unit is not None)


class Classification(SummarisedMeasure):
    reference: str | None = None

    @model_validator(mode="after")
    def _reference_is_a_category(self) -> Self:
        labels = category_labels(self.breaks or [])
        if self.breaks and self.reference is not None and self.reference not in labels:
            raise ValueError(
                f"the reference '{self.reference}' is no category. Choose from: {', '.join(labels)}."
            )
        return self


class Rates(AnalysisKeys):
    outcomes: Annotated[list[str], Field(min_length=1)] | None = None
    conventions: Annotated[list[Convention], Field(min_length=1)] = ["kahn", "exact"]
    """In the order of the tables' rows. The report takes its order from `reported`."""
    age_classes: FewBreaks = [35, 45, 55, 65, 75, 85]
    classify: dict[Name, Classification] = {}
    standard: dict[str, Annotated[float, Field(ge=0)]] | None = None
    """Weights by age class for direct standardisation. Default: the cohort's own person-time."""

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        if "all" in self.classify:
            raise ValueError("the classification 'all' is always written. Give yours another name.")
        for key, values in (("outcomes", self.outcomes or []), ("conventions", self.conventions)):
            if len(set(values)) < len(values):
                raise ValueError(f"'{key}' lists a name twice. Remove the repeat.")
        labels = age_labels(self.age_classes)
        if self.standard is not None and (
            set(self.standard) != set(labels) or not any(self.standard.values())
        ):
            raise ValueError(
                f"'standard' needs a weight, not all of them 0, for each of: {', '.join(labels)}."
            )
        return self

    @property
    def reported(self) -> list[Convention]:
        """The conventions in the report's order: `exact` leads, unless the config has a list of its own."""
        return self.conventions if "conventions" in self.model_fields_set else ["exact", "kahn"]

    @property
    def computed(self) -> list[Convention]:
        """`exact` is always among them, so that Kahn's rates can be checked against it."""
        return self.conventions if "exact" in self.conventions else [*self.conventions, "exact"]

    @field_serializer("conventions", when_used="json")
    def _as_reported(self, _: list[Convention]) -> list[Convention]:
        """provenance.json spells out every default, and must still give the same report when it is run."""
        return self.reported

    def chosen(self, timed: Sequence[str]) -> list[str]:
        """The outcomes to make rates of. Default: `timed`, which are all that have event times."""
        if not (names := self.outcomes or list(timed)):
            raise InputError("rates: no outcome has event times. Add one to 'outcomes', or remove 'rates'.")
        return names

    def references(self) -> Iterator[Reference]:
        yield from (Reference("outcomes", "outcome", name) for name in self.outcomes or ())
        for name, given in self.classify.items():
            yield Reference(f"classify.{name}.measure", "measure", given.measure)

    def claims(self, place: str) -> Iterator[Claim]:
        if self.age_classes and "age_classes" in self.model_fields_set:
            yield Limits(subject=f"{place}.age_classes", measure="age", values=self.age_classes)
        for name, given in self.classify.items():
            yield from given.limits(f"{place}.classify.{name}")


KEYS = Rates
