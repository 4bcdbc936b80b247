"""The `rates` section."""

from collections.abc import Collection, Iterator, Sequence
from math import floor, inf, log10
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, field_serializer, model_validator

from cohortrisk import limits
from cohortrisk.analyses.rates.config_reference import ReferenceRates
from cohortrisk.analyses.rates.config_standards import STANDARDS, Standard
from cohortrisk.bands import age_labels, category_labels, number_label
from cohortrisk.config.analysis import AnalysisKeys, Claim, Limits, Reference
from cohortrisk.config.fields import Ages, Breaks, Name
from cohortrisk.errors import InputError, suggest
from cohortrisk.measures import HELD_AS_STATED, MEASURES
from cohortrisk.ties import DIGITS
from cohortrisk.yaml_files import Section

Convention = Literal["kahn", "exact"]
Summary = Literal["latest", "first", "mean", "max", "min", "sd", "variance", "slope", "years_above"]
_OF_THE_VALUE = ("latest", "first", "mean", "max", "min")
"""The summaries that are in the range of the measure itself."""
FewBreaks = Annotated[Breaks, Field(max_length=limits.CATEGORIES - 1)]
CALENDAR_YEAR, FOLLOW_UP = "calendar_year", "follow_up"
TIME_SCALES = (CALENDAR_YEAR, FOLLOW_UP)
"""As a classification's measure these split time, unless the cohort has a measure of that name."""
_FOLLOW_UP_UNITS = {"years": 1.0, "months": 1 / 12, "weeks": 7 / 365.25, "days": 1 / 365.25}
NO_LAST_AGE = 120
StandardWeights = Annotated[
    # Errors leave out the parts of a key's path that are in brackets.
    Annotated[str, Tag("[name]")] | Annotated[dict[str, Annotated[float, Field(ge=0)]], Tag("[weights]")],
    Discriminator(lambda given: "[name]" if isinstance(given, str) else "[weights]"),
]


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

    @property
    def decimals(self) -> int | None:
        """To which values are rounded, so that one on a limit stays there. None keeps 12 digits."""
        smallest = min((abs(one) for one in (*(self.breaks or ()), self.threshold) if one), default=1)
        return max(DIGITS, 4 - floor(log10(smallest)))

    def limits(self, place: str) -> Iterator[Limits]:
        """What the breaks or threshold assume of the measure's range. `place` is this entry's own key."""
        if self.unit and self.measure in HELD_AS_STATED:
            return
        values = (self.breaks or []) if self.summary in _OF_THE_VALUE else [self.threshold]
        if held := [one * self.unit_size() for one in values if one is not None]:
            yield Limits(subject=place, measure=self.measure, values=held, unit_stated=self.unit is not None)


class Classification(SummarisedMeasure):
    reference: str | None = None
    by: str | None = None
    """For a time scale: a classification by the other one, with which it is crossed."""

    def splits_time(self, measures: Collection[str]) -> bool:
        """`measures` are the names of the cohort's own."""
        return self.measure in TIME_SCALES and self.measure not in measures

    @property
    def time_scale(self) -> str:
        """In words, if it splits time."""
        return "calendar year" if self.measure == CALENDAR_YEAR else f"{self.unit or 'years'} since entry"

    def _units(self) -> dict[str, float]:
        return _FOLLOW_UP_UNITS if self.measure == FOLLOW_UP else super()._units()

    @model_validator(mode="after")
    def _reference_is_a_category(self) -> Self:
        labels = category_labels(self.breaks or [])
        if self.breaks and not self.by and self.reference not in (None, *labels):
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
    standard: StandardWeights | None = None
    """For direct standardisation: a name, or weights by age class. Default: the cohort's own person-time."""
    standard_ages: Ages | None = None
    """The ages to which a named standard is restricted, from and to under. Default: the cohort's."""
    reference_rates: dict[str, ReferenceRates] = {}
    """By outcome."""
    weighted: bool = False

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        if "all" in self.classify:
            raise ValueError("the classification 'all' is always written. Give yours another name.")
        for key, values in (("outcomes", self.outcomes or []), ("conventions", self.conventions)):
            if len(set(values)) < len(values):
                raise ValueError(f"'{key}' lists a name twice. Remove the repeat.")
        labels = age_labels(self.age_classes)
        if isinstance(self.standard, dict) and (
            set(self.standard) != set(labels) or not any(self.standard.values())
        ):
            raise ValueError(
                f"'standard' needs a weight, not all of them 0, for each of: {', '.join(labels)}."
            )
        return self

    @model_validator(mode="after")
    def _standard_fits_the_classes(self) -> Self:
        if not isinstance(self.standard, str):
            if self.standard_ages:
                raise ValueError("'standard_ages' restricts a named 'standard'. Name one, or remove it.")
            return self
        if not (standard := self.named_standard):
            raise ValueError(f"there is no standard '{self.standard}'. {suggest(self.standard, STANDARDS)}")
        if not self.age_classes:
            raise ValueError(f"with no 'age_classes', nothing is standardised to {self.standard}. Give some.")
        for bound in self.age_classes:
            if bound not in standard.starts:
                raise ValueError(
                    f"{self.standard} has no band that starts at {number_label(bound)}, so it cannot weight "
                    f"these 'age_classes'. Use multiples of 5 up to {standard.starts[-1]}, or give "
                    "'standard' a weight for each class."
                )
        for age in self.standard_ages or ():
            if age not in (0, *self.age_classes, NO_LAST_AGE):
                raise ValueError(
                    f"'standard_ages' are from one bound of 'age_classes' to under another, and "
                    f"{number_label(age)} is none. Add it there, or write 0 or {NO_LAST_AGE} for no limit."
                )
        return self

    @model_validator(mode="after")
    def _crossings_exist(self) -> Self:
        for name, given in self.classify.items():
            if given.by is None:
                continue
            place, other = f"classify.{name}", self.classify.get(given.by)
            if other is None:
                hint = suggest(given.by, [one for one in self.classify if one != name])
                raise ValueError(f"{place}.by: there is no classification '{given.by}'. {hint}")
            crossed = {given.measure, other.measure} == set(TIME_SCALES)
            if not (crossed and given.breaks and other.breaks) or other.by:
                raise ValueError(
                    f"{place}.by: this crosses {CALENDAR_YEAR} with {FOLLOW_UP}. Give both 'breaks', and "
                    "from one of them name the other, which has no 'by' itself."
                )
            labels = self.labels(name)
            if len(labels) > limits.CATEGORIES:
                raise ValueError(f"{place}.by: that makes over {limits.CATEGORIES} categories. Use fewer.")
            if given.reference not in (None, *labels):
                hint = suggest(str(given.reference), labels)
                raise ValueError(f"{place}: the reference '{given.reference}' is no category. {hint}")
        return self

    def labels(self, name: str) -> list[str]:
        """The categories of a classification that has breaks. Crossed ones read as '1990-<2000, 5+'."""
        given = self.classify[name]
        own = category_labels(given.breaks or [])
        return [f"{one}, {other}" for one in own for other in self.labels(given.by)] if given.by else own

    def refuse_own_measure_as_time(self, name: str, measures: Collection[str]) -> None:
        """Keys that only a time scale has must not be applied to a cohort's own measure of its name."""
        given = self.classify[name]
        with_unit = given.measure == FOLLOW_UP and given.unit
        for scale in TIME_SCALES if given.by else [FOLLOW_UP] if with_unit else []:
            if scale in measures:
                raise InputError(
                    f"rates.classify.{name}: '{'by' if given.by else 'unit'}' is for the time scale {scale}, "
                    "but the config has a measure of that name. Rename the measure, or remove that key."
                )

    @property
    def named_standard(self) -> Standard | None:
        return STANDARDS.get(self.standard) if isinstance(self.standard, str) else None

    @property
    def standard_range(self) -> tuple[float, float] | None:
        if self.standard_ages is None:
            return None
        low, high = self.standard_ages
        return low, inf if high == NO_LAST_AGE else high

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
        for name in self.reference_rates:
            if name not in names:
                raise InputError(
                    f"rates.reference_rates.{name}: no rates are made of '{name}'. It needs event times, and "
                    f"a place in any list of rates.outcomes. {suggest(name, names)}"
                )
        return names

    def references(self) -> Iterator[Reference]:
        yield from (Reference("outcomes", "outcome", name) for name in self.outcomes or ())
        yield from (Reference("reference_rates", "outcome", name) for name in self.reference_rates)
        for name, given in self.classify.items():
            if given.measure not in TIME_SCALES:
                yield Reference(f"classify.{name}.measure", "measure", given.measure)

    def claims(self, place: str) -> Iterator[Claim]:
        if self.age_classes and "age_classes" in self.model_fields_set:
            yield Limits(subject=f"{place}.age_classes", measure="age", values=self.age_classes)
        for name, given in self.classify.items():
            yield from given.limits(f"{place}.classify.{name}")


KEYS = Rates
