"""Who is in an association, in one partition of the cohort."""

from dataclasses import dataclass, replace

import polars as pl

from cohortrisk import expressions
from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.needs import association_needs, place_of, with_summary
from cohortrisk.analyses.association.periods import Histories, period_rows
from cohortrisk.analyses.baseline.config_groups import grouping_expression
from cohortrisk.analyses.baseline.exams import visible
from cohortrisk.analyses.baseline.people import choose_baseline
from cohortrisk.cohort.cohort import DEATH, Cohort, ends_run
from cohortrisk.errors import InputError
from cohortrisk.results import Tables, stack, table
from cohortrisk.results.checks import check_row
from cohortrisk.results.flow import flow_table
from cohortrisk.ties import SLIVER
from cohortrisk.wording import years

AGE_ON_THE_CLOCK = "_years_from_birth"
"""At baseline. Unlike `age`, it is not made whole on a birthday, so that people of one age in days tie."""


@dataclass(frozen=True)
class Chosen:
    people: pl.DataFrame
    """A baseline. With updated values it also has `person`, and `_periods`, the number of their periods."""
    periods: pl.DataFrame | None
    accounts: Tables


def choose_people(cohort: Cohort, name: str, keys: Association) -> Chosen:
    """With updated values the baseline need have no input, as later periods may."""
    needs = association_needs(name, keys)
    if not keys.updated:
        people, accounts = choose_baseline(with_summary(cohort, name, keys), needs)
        _refuse_unfit(cohort, people, name, keys)
        people = _with_origins(people, cohort) if keys.on_age else people
        chosen = _with_strata(Chosen(people, None, accounts), name, keys)
        if lag := keys.exposure.lag:
            step = f"Follow-up ended within {years(lag)} of baseline"
            chosen = _keeping(chosen, pl.col("time") > lag + SLIVER, step, name)
        return replace(
            chosen, accounts=stack([chosen.accounts, _one_value_doubt(cohort, chosen, name, keys)])
        )
    histories = Histories.of(cohort, name, keys)
    at_baseline = replace(needs, terms=(), required=(), never_imputed=(), grouping=needs.measures)
    people, accounts = choose_baseline(histories.cohort, at_baseline)
    accounts["checks"] = accounts["checks"].filter(pl.col("check") != "carried_forward")
    chosen = _with_strata(Chosen(_with_origins(people, cohort), None, accounts), name, keys)
    periods, left_out = period_rows(histories, chosen.people.select("person", "entry"), name, keys)
    ends = periods.select("person", "event", time="stop").with_row_index("_row").filter(ends_run("person"))
    ends = ends.with_columns(_periods=pl.col("_row") - pl.col("_row").cast(pl.Int64).shift(fill_value=-1))
    people = chosen.people.drop("time", "event").join(
        ends.drop("_row"), on="person", how="left", maintain_order="left"
    )
    chosen = Chosen(people, periods, stack([chosen.accounts, left_out]))
    return _keeping(chosen, pl.col("_periods").is_not_null(), "No period with every input", name)


def _with_origins(people: pl.DataFrame, cohort: Cohort) -> pl.DataFrame:
    """With `person` and `AGE_ON_THE_CLOCK`."""
    found = people.join(cohort.people.select("id", "person", "birth"), on="id", maintain_order="left")
    return found.with_columns((pl.col("entry") - pl.col("birth")).alias(AGE_ON_THE_CLOCK)).drop("birth")


def _keeping(chosen: Chosen, condition: pl.Expr, step: str, name: str) -> Chosen:
    people = chosen.people.filter(condition)
    flow = flow_table("association", name, [(step, people.height)], chosen.people.height)
    return replace(chosen, people=people, accounts=stack([chosen.accounts, {"flow": flow}]))


def _with_strata(chosen: Chosen, name: str, keys: Association) -> Chosen:
    if not keys.strata:
        return chosen
    schema, place = visible(chosen.people), f"{place_of(name)}.strata"
    values = [expressions.value(grouping_expression(one), schema, place) for one in keys.strata]
    return _keeping(chosen, pl.all_horizontal(one.is_not_null() for one in values), "In no stratum", name)


def _refuse_unfit(cohort: Cohort, people: pl.DataFrame, name: str, keys: Association) -> None:
    if keys.family != "fine_gray" or ("died" in people and keys.outcome != DEATH):
        return
    if keys.outcome == DEATH:
        reason = "nothing competes with death"
    elif cohort.outcomes[keys.outcome].detection == "exam":
        reason = f"'{keys.outcome}' is found only at exams, so it is not known who died free of it"
    else:
        reason = f"there is no outcome called '{DEATH}' with times, to compete with '{keys.outcome}'"
    raise InputError(f"{place_of(name)}.family: {reason}. Use 'family: cox'.")


def _one_value_doubt(cohort: Cohort, chosen: Chosen, name: str, keys: Association) -> Tables:
    """A summary at the first exam is just that exam's value, though it reads as one of all the exams."""
    baseline, exposure = keys.baseline, keys.exposure
    at_first = baseline.exam in ("first_complete", 1) and not baseline.where and not cohort.own_entry
    if (
        not at_first
        or exposure.summary not in ("mean", "max", "min", "years_above")
        or chosen.people.is_empty()
    ):
        return {}
    message = (
        f"People, whose {exposure.name} is taken at their first complete exam and uses no later one. Set "
        "'follow: updated', or a later baseline, as in 'baseline: 3'."
    )
    subject = f"{place_of(name)}.exposure"
    return {
        "checks": table(
            "checks", [check_row("summary_of_one_exam", subject, chosen.people.height, message, True)]
        )
    }
