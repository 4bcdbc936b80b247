"""A run's config and result tables, with the words that the report uses for what is in them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from cohortrisk.bands import number_label
from cohortrisk.config.analyses import Analysis
from cohortrisk.config.root import Config
from cohortrisk.doubts import Doubt, doubts_in
from cohortrisk.measures import MEASURES, follow_up_name
from cohortrisk.report.cells import Row
from cohortrisk.results import Tables

SEXES = {"female": "Women", "male": "Men"}
REFERENCE_MODEL = "age_sex"
Place = tuple[str, str]
"""An analysis and its name."""
_FACTORS = {"smoking": "Smoking", "lipids": "Lipids"}
_NO_YES = {"0": "No", "1": "Yes"}
_TESTS = {"gnd": "GND", "hosmer_lemeshow": "Hosmer-Lemeshow"}
_SUMMARIES = {
    "latest": "latest",
    "first": "first",
    "mean": "mean so far",
    "max": "highest so far",
    "min": "lowest so far",
    "sd": "SD so far",
    "variance": "variance so far",
    "slope": "slope so far",
}


class Study:
    def __init__(self, config: Config, tables: Tables) -> None:
        self.config, self._tables = config, tables
        self._indexes: dict[tuple[str, ...], dict[tuple[Any, ...], list[Row]]] = {}

    def rows(self, table: str, **where: Any) -> list[Row]:
        """The rows with these values, in order. A table that was not written has none."""
        if (table, *where) not in self._indexes:
            index = self._indexes[table, *where] = {}
            frame = self._tables.get(table)
            for row in self.rows(table) if where else () if frame is None else frame.to_dicts():
                index.setdefault(tuple(row[column] for column in where), []).append(row)
        return self._indexes[table, *where].get(tuple(where.values()), [])

    def row(self, table: str, **where: Any) -> Row:
        """The first such row, or an empty one."""
        return next(iter(self.rows(table, **where)), {})

    def values(self, table: str, column: str, **where: Any) -> list[Any]:
        """A column's distinct values, in order."""
        return list(dict.fromkeys(row[column] for row in self.rows(table, **where)))

    def doubts(self) -> list[Doubt]:
        return doubts_in(self._tables["checks"]) if "checks" in self._tables else []

    def deaths_compete(self, validation: str) -> bool:
        """Whether some model of this validation is judged against a risk in which other deaths compete."""
        outcome, death = self.config.validations[validation].outcome, self.config.outcomes.get("death")
        if (
            death is None
            or death.within
            or outcome == "death"
            or self.config.outcomes[outcome].detection == "exam"
        ):
            return False
        models = self.values("validation", "model", validation=validation)
        return any(self.row("models", model=model).get("risk_type") == "crude" for model in models)

    def given(self, analysis: str) -> Mapping[str, Analysis]:
        """The config's refits or validations."""
        return self.config.refits if analysis == "refit" else self.config.validations

    def is_weighted(self, analysis: str, name: str) -> bool:
        return self.given(analysis)[name].weighted and self.config.people.weight is not None

    def unweighted(self) -> list[str]:
        """The note for a table that ignores the sample's weights."""
        return ["People count equally: no survey weight is used."] if self.config.people.weight else []

    def imputations(self, analysis: str, name: str) -> int:
        """0 if no value was missing, whatever the config asks for."""
        messages = self.values("cautions", "message", analysis=analysis, name=name)
        return self.given(analysis)[name].impute * any(text.startswith("Imputed ") for text in messages)

    def basis(self, analysis: str, name: str) -> list[str]:
        """What a table or figure of a refit or validation must say to be read on its own."""
        notes = ["Estimates use the sample's weights, and counts do not."] * self.is_weighted(analysis, name)
        if imputations := self.imputations(analysis, name):
            notes.append(f"Missing inputs were imputed {imputations} times.")
        return notes

    def follow_up(self, analysis: str, name: str) -> Row:
        """The characteristic of years from baseline."""
        place = {"analysis": analysis, "name": name, "sex": "all"}
        measure = follow_up_name(self.config.measure_names())
        row = self.row("characteristics", **place, measure=measure, label="Follow-up")
        return row if row.get("median") is not None else {}

    def outcome(self, name: str) -> str:
        given = self.config.outcomes.get(name)
        if given is None or not given.label:
            return name
        alone = [other.label for other in self.config.outcomes.values()].count(given.label) == 1
        return given.label if alone else f"{given.label} ({name})"

    def model(self, model: str) -> str:
        return self._model_titles.get(model, model)

    @cached_property
    def _model_titles(self) -> dict[str, str]:
        titles = {row["model"]: row["title"] or row["model"] for row in self.rows("models")}
        uses = Counter(titles.values())
        return {model: title if uses[title] == 1 else f"{title} ({model})" for model, title in titles.items()}

    def analysis(self, analysis: str, name: str) -> str:
        """A heading for the rates of an outcome, a refit, a validation or a population."""
        if analysis == "rates":
            return self.outcome(name)
        if analysis == "population":
            model = self.config.populations[name].model
            alone = [one.model for one in self.config.populations.values()].count(model) == 1
            return self._model_titles.get(model, name) if alone else name
        sections = self.given(analysis)
        given = sections.get(name)
        if given is None or given.label:
            return (given and given.label) or name
        alone = [one.outcome for one in sections.values()].count(given.outcome) == 1
        outcome = self.outcome(given.outcome)
        if not alone or outcome == given.outcome:
            return name
        return (
            outcome if analysis == "refit" else f"{outcome} at {years(self.config.validations[name].horizon)}"
        )

    def places(self, places: Sequence[Place]) -> str:
        """'all refits and the validation “Stroke at 10 years”'."""
        parts = []
        for analysis in dict.fromkeys(analysis for analysis, _ in places):
            names, noun = [name for kind, name in places if kind == analysis], analysis.removesuffix("s")
            if len(names) > 1 and set(names) == set(self.values("flow", "name", analysis=analysis)):
                parts.append(f"all {noun}s")
            else:
                titles = listed(f"“{self.analysis(analysis, name)}”" for name in names)
                parts.append(f"the {noun}{'s' * (len(names) > 1 or analysis == 'rates')} {titles}")
        return listed(parts)

    def measure(self, name: str) -> str:
        about = self.config.measures().get(name) or MEASURES.get(name)
        return about.label if about else name

    def measure_named(self, expression: str) -> str | None:
        """The measure, if an expression is its name and no more, with or without double quotes."""
        quoted = re.fullmatch(r'"(.+)"', expression)
        name = quoted[1].replace('""', '"') if quoted else expression
        return name if name in self.config.measure_names() else None

    def factor(self, name: str) -> str:
        """A measure, or one of the population models' factors that is made of several."""
        return _FACTORS.get(name) or self.measure(name)

    def group(self, group: str) -> str:
        """A subgroup of a validation. A condition is left as the user wrote it."""
        for text in (text for given in self.config.validations.values() for text in given.by):
            name = self.measure_named(text)
            if name and (group.startswith(f"{text} = ") or group == f"{text} is missing"):
                value = group.removeprefix(text).removeprefix(" is ").removeprefix(" = ")
                return (
                    f"{self.measure(name)}: {_NO_YES.get(value, value).lower() if is_flag(name) else value}"
                )
        found = re.fullmatch(r"(?:(female|male), )?age (<?[\d.][\d.<+-]*)", group)
        if found is None:
            return {"all": "Everyone", **SEXES}.get(group, group)
        return (
            f"{SEXES[found[1]]}, {ages_in_print(found[2])}" if found[1] else f"Age {ages_in_print(found[2])}"
        )

    def step(self, step: str) -> str:
        """A step of a flow, with the label of the measure or outcome that it names."""
        if found := re.fullmatch(r"Missing (.+)", step):
            return f"Missing: {in_sentence(self.measure(found[1]))}"
        if found := re.fullmatch(r"Had (\S+) at baseline", step):
            return f"Had {in_sentence(self.outcome(found[1]))} at baseline"
        if found := re.fullmatch(r"Outcome (\S+) not known", step):
            return f"Outcome not known: {in_sentence(self.outcome(found[1]))}"
        return step

    def classification(self, name: str) -> str:
        """'Total cholesterol, mean so far (mg/dL)'."""
        assert self.config.rates
        given = self.config.rates.classify[name]
        if given.label:
            return given.label
        about = self.config.measures().get(given.measure)
        unit = unit_in_print(given.unit or (about and about.unit) or "")
        if given.threshold is not None:
            return (
                f"{self.measure(given.measure)}, years above {number_label(given.threshold)} {unit}".strip()
            )
        unit = {"slope": f"{unit} a year".strip(), "variance": unit and f"{unit}, squared"}.get(
            given.summary, unit
        )
        summary = f", {_SUMMARIES[given.summary]}" if given.measure in self.config.exams.measures else ""
        return f"{self.measure(given.measure)}{summary}{f' ({unit})' if unit else ''}"

    def category(self, classification: str, category: str) -> str:
        """Ranges and flags are reworded. A category of the user's own is left as it is."""
        assert self.config.rates
        given = self.config.rates.classify[classification]
        if category == "unknown":
            return "Unknown"
        if given.breaks:
            return category.replace("-<", " to <").replace("-", "−")
        if is_flag(given.measure) and given.summary in ("latest", "first", "max", "min"):
            return _NO_YES.get(category, category)
        return category


def anchor(analysis: str, name: str) -> str:
    return f"{analysis}-{name}"


def is_flag(measure: str) -> bool:
    return measure in MEASURES and MEASURES[measure].kind == "flag"


def ages_in_print(age_class: str) -> str:
    return "All" if age_class == "all" else age_class.replace("-", "–")


def unit_in_print(unit: str) -> str:
    return re.sub(r"(?<=[/\d])m2$", "m²", unit)


def with_test_names(text: str) -> str:
    return re.sub(rf"(?<= )({'|'.join(_TESTS)})(?=[ .])", lambda found: _TESTS[found[0]], text)


def years(horizon: float) -> str:
    return f"{number_label(horizon)} year{'s' * (horizon != 1)}"


def listed(words: Iterable[str], separator: str = ", ") -> str:
    """'a, b and c'."""
    *first, last = list(words) or [""]
    return f"{separator.join(first)}{separator.rstrip(', ') * (len(first) > 1)} and {last}" if first else last


def in_sentence(label: str) -> str:
    """A heading inside a sentence. Stroke loses its capital; CHD and Crohn's keep theirs."""
    return label[0].lower() + label[1:] if re.match(r"[A-Z][a-z-]+(?:[ ,]|$)", label) else label


def in_batches(items: Sequence[Any], most: int) -> list[Sequence[Any]]:
    """As few batches as hold them, of about one size."""
    size = -(-len(items) // -(-len(items) // most)) if items else 1
    return [items[first : first + size] for first in range(0, len(items), size)]


def column_of(rows: Iterable[Row], column: str, scale: float = 1) -> list[float | None]:
    return [None if row.get(column) is None else row[column] * scale for row in rows]


def largest(*columns: Iterable[float | None]) -> float:
    """The largest value, or 1 if none is above 0: the end of an axis."""
    return max((value for column in columns for value in column if value and value > 0), default=1)
