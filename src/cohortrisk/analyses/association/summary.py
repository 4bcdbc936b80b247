"""The tables of an association, from its fits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import polars as pl

from cohortrisk.analyses.association import cautions as about
from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.estimation import Estimates, InGroup
from cohortrisk.analyses.association.exposure import Coding
from cohortrisk.analyses.association.hypotheses import interaction_test, model_tests
from cohortrisk.analyses.association.needs import place_of, terms_in_age
from cohortrisk.analyses.association.person_time import counts_of, rate_of
from cohortrisk.analyses.association.ratios import curve_rows, fraction_row, ratio_rows, term_rows
from cohortrisk.analyses.association.tables import TABLES
from cohortrisk.analyses.baseline.config_groups import grouping_name
from cohortrisk.analyses.baseline.terms import Term
from cohortrisk.analyses.baseline.written_terms import Level
from cohortrisk.bands import number_label
from cohortrisk.messages import Message
from cohortrisk.results import Tables, table
from cohortrisk.results.cautions import Caution, aside
from cohortrisk.stats.estimate import Fields

Rows = dict[str, list[Fields]]


def association_tables(
    name: str, keys: Association, found: Estimates, periods: int
) -> tuple[Tables, list[Caution]]:
    """With the cautions about its fits."""
    coding, whole = found.coding, found.groups[0]
    assert whole.design
    rows: Rows = defaultdict(list)
    for one in found.groups:
        rows["association_rates"] += [{"group": one.group.label} | row for row in _rates(one, coding)]
        rows["_association_groups"].append(_described(one))
    for adjustment, terms in found.sets.items():
        rows["_adjusters"] += [{"adjustment": adjustment} | _adjuster(term) for term in terms]
        for one in found.groups:
            for table_name, row in _model_rows(one, adjustment, coding, terms, keys):
                rows[table_name].append({"adjustment": adjustment, "group": one.group.label} | row)
        rows["association_tests"] += [
            {"adjustment": adjustment} | row for row in _tests(found, adjustment, keys)
        ]
    in_age = terms_in_age(name, keys)
    errors = "survey" if not whole.design.simple else "robust" if keys.family == "fine_gray" else "model"
    facts = {"_knots": list(coding.knots), "_terms_in_age": in_age}
    rows["_exposures"].append({"form": coding.form, "errors": errors, "periods": periods} | facts)
    cautions = [
        *found.cautions,
        *(aside(note) for note in (coding.note, whole.design.note) if note),
        *about.about_terms(found.sets, in_age, keys),
        *about.about_own_measure(keys, place_of(name)),
        *about.about_fits({one: whole.fits(one) for one in keys.adjust}, keys, whole.counts[0][0].events),
        *about.about_hazards(rows["association_tests"], keys),
    ]
    return _tables(name, rows), cautions


def failed_tables(name: str, keys: Association, people: pl.DataFrame, reason: Message | None) -> Tables:
    """A row for each model, which says why there is none."""
    row = _heading(keys) | {
        "group": "all",
        "people": people.height,
        "events": people["event"].sum(),
        "note": reason,
    }
    return _tables(name, {"associations": [row | {"adjustment": adjustment} for adjustment in keys.adjust]})


def _tables(name: str, rows: Rows) -> Tables:
    return {
        one.name: table(one, [{"association": name} | row for row in rows.get(one.name, ())])
        for one in TABLES
    }


def _heading(keys: Association) -> Fields:
    return {"outcome": keys.outcome, "exposure": keys.exposure.name, "family": keys.family}


def _described(one: InGroup) -> Fields:
    group = one.group
    parts = {"sex": group.sex, "age_class": group.age_class, "by": group.by, "value": group.value}
    return {"group": group.label, "grouping": one.grouping, "_missing": group.missing} | parts


def _adjuster(term: Term) -> Fields:
    return {
        "term": term.text,
        "kind": term.kind,
        "subject": term.subject,
        "reference": _label(term.reference),
    }


def _label(level: Level | None) -> str | None:
    return level if level is None or isinstance(level, str) else number_label(level)


def _rates(one: InGroup, coding: Coding) -> Iterator[Fields]:
    assert one.design
    bounds = (
        list(pairwise([None, *coding.cuts, None])) if coding.cuts else [(None, None)] * len(coding.labels)
    )
    levels = zip([None, *coding.labels], [(None, None), *bounds], zip(*one.counts, strict=True), strict=True)
    for label, (low, high), counts in levels:
        rate = rate_of(counts, one.design.simple, one.design.df)
        yield {"level": label, "low": low, "high": high} | counts_of(counts) | rate


def _model_rows(
    one: InGroup, adjustment: str, coding: Coding, terms: Sequence[Term], keys: Association
) -> Iterator[tuple[str, Fields]]:
    """Each with the name of its table."""
    fits = one.fits(adjustment)
    yield from (("associations", _heading(keys) | row) for row in ratio_rows(fits, coding, one.counts))
    levels = dict(zip(coding.column_names, (coding.labels[k] for k in coding.compared), strict=False))
    adjusters = {
        column.name: {
            "_term": term.text,
            "_level": _label(column.level),
            "_fewest": one.fewest.get(column.name),
        }
        for term in terms
        for column in term.columns
    }
    for row in term_rows(fits):
        facts = {"_level": levels.get(row["term"])} if row["_of_exposure"] else adjusters.get(row["term"], {})
        yield "association_terms", row | facts
    if coding.form == "spline":
        yield from (("association_curves", row) for row in curve_rows(fits, coding, one.extent))
    if coding.labels:
        yield "attributable_fractions", fraction_row(fits)


def _empty_levels(one: InGroup) -> list[int]:
    _, *levels = zip(*one.counts, strict=True)
    return [level for level, counts in enumerate(levels) if not any(count.people for count in counts)]


def _tests(found: Estimates, adjustment: str, keys: Association) -> Iterator[Fields]:
    whole = found.groups[0]
    assert whole.design
    yield from model_tests(whole.fits(adjustment), found.coding, _empty_levels(whole))
    for grouping in map(grouping_name, keys.by):
        groups = [(one.group, one.fits(adjustment)) for one in found.groups if one.grouping == grouping]
        about_it = {"test": "interaction", "subject": grouping, "_of_exposure": True}
        yield about_it | interaction_test(groups, whole.design)
