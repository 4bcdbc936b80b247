"""What `check` says of an association: whom it will use, and what its ratios will mean."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.exposure import Coding, fix_coding
from cohortrisk.analyses.association.needs import association_needs, exposure_in, place_of, terms_in_age
from cohortrisk.analyses.association.people import choose_people
from cohortrisk.analyses.association.periods import EXPOSURE
from cohortrisk.analyses.baseline.check import BaselineTrial
from cohortrisk.analyses.baseline.config_groups import grouping_name
from cohortrisk.analyses.baseline.groups import subgroups
from cohortrisk.analyses.baseline.terms import TooFewValuesError
from cohortrisk.analyses.trial import Trial
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.config.analysis import Entry
from cohortrisk.config.root import Config
from cohortrisk.results import Tables
from cohortrisk.wording import counted, listed, years

_MODELS = {
    "cox": "Cox model",
    "poisson": "Poisson model",
    "fine_gray": "Fine-Gray model, with death competing,",
}


def trial(config: Config, entry: Entry) -> Trial:
    return _AssociationTrial(config, entry.name, config.associations[entry.name])


class _AssociationTrial(BaselineTrial):
    def __init__(self, config: Config, name: str, keys: Association) -> None:
        super().__init__(config, lambda: association_needs(name, keys))
        self._name, self._keys = name, keys
        self._values: list[pl.DataFrame] = []
        """Each row's exposure, and whether it ends in an event."""

    def _choose(self, cohort: Cohort) -> tuple[pl.DataFrame, Tables]:
        name, keys = self._name, self._keys
        chosen = choose_people(cohort, name, keys)
        for one in keys.by:
            subgroups(chosen.people, one, f"{place_of(name)}.by")
        rows = chosen.periods
        if rows is None:
            rows = chosen.people.with_columns(exposure_in(chosen.people, name, keys).alias(EXPOSURE))
        self._values.append(rows.select(EXPOSURE, "event"))
        return chosen.people, chosen.accounts

    def _own_sentences(self) -> Iterator[str]:
        keys, in_age = self._keys, terms_in_age(self._name, self._keys)
        scale = "age" if keys.on_age else "the time from baseline"
        strata = (
            f", stratified by {listed(map(grouping_name, keys.strata))} at baseline" if keys.strata else ""
        )
        yield f"A {_MODELS[keys.family]} on {scale}{strata}."
        yield from self._exposure()
        for adjustment, terms in keys.adjust.items():
            kept = [term for term in terms if term not in in_age]
            yield f"{adjustment}: {'adjusted for ' + ', '.join(kept) if kept else 'no other term'}."
        if in_age:
            yield f"Left out, as age is the time scale: {', '.join(in_age)}."
        if keys.by:
            yield f"Also fitted in subgroups by {listed(map(grouping_name, keys.by))}, at baseline."

    def _exposure(self) -> Iterator[str]:
        keys, exposure, rows = self._keys, self._keys.exposure, pl.concat(self._values)
        about = self._config.measures().get(exposure.measure)
        unit = exposure.unit or (about and about.unit)
        subject = exposure.name + (f" (with {exposure.measure} in {unit})" if unit else "")
        when = (
            f"at the opening exam of each of {counted(rows.height, 'period')}"
            if keys.updated
            else "at baseline"
        )
        yield f"The exposure is {subject} {when}."
        if exposure.lag and keys.updated:
            yield f"Each value comes into force {years(exposure.lag)} after it was measured."
        elif exposure.lag:
            yield f"The first {years(exposure.lag)} of follow-up are left out."
        try:
            coding = fix_coding(exposure, rows[EXPOSURE], None, f"{place_of(self._name)}.exposure")
        except TooFewValuesError as error:
            yield error.reason
            return
        yield _meaning(coding, rows.drop_nulls(), exposure.per == "sd")


def _meaning(coding: Coding, rows: pl.DataFrame, per_sd: bool) -> str:
    if coding.form == "spline":
        return f"It is a spline with {len(coding.knots)} knots."
    if coding.form == "amount":
        return f"Its ratio is for each rise of {'one SD' if per_sd else f'{coding.per:g}'}."
    events = Counter(coding.encode(rows.filter("event")[EXPOSURE]).tolist())
    levels = "; ".join(f"{label}: {events[level]:,}" for level, label in enumerate(coding.labels))
    return f"Its ratios are against {coding.labels[coding.reference]}. Events by level: {levels}."
