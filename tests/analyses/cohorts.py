"""Cohorts built directly, and a refit or validation run on one as the pipeline runs it."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import polars as pl
import yaml

from cohortrisk.analyses.refit.config import Refit
from cohortrisk.analyses.refit.summary import run_refit
from cohortrisk.analyses.validation.config import Validation
from cohortrisk.analyses.validation.evaluation import run_validation
from cohortrisk.analyses.validation.optimism import optimism_table, run_resamples
from cohortrisk.cohort.cohort import SEX, Cohort, OutcomeKind
from cohortrisk.models.registry import load_model
from cohortrisk.results import stack
from cohortrisk.sources.simulation.records import CUTOFF, simulated_blocks
from tests.analyses.baselines import refit_baseline, validation_baseline

TRUTH = {"intercept": 8.0, "female": 0.4, "ln(age)": -1.2, "x": -0.5, "theta0": -0.3}
TERMS = ["female", "ln(age)", "x"]


def build(people, exams, cutoff=None, **outcomes):
    """people: sex, birth. exams: person, time, measures. An outcome: a frame by person, or (frame, kind)."""
    exams = pl.DataFrame(exams, strict=False, nan_to_null=True).cast({"person": pl.UInt32})
    exams = exams.with_columns(pl.col(pl.Int64, pl.Int16, pl.Null).cast(pl.Float64)).sort("person", "time")
    people = pl.DataFrame(people, strict=False).with_row_index("person")
    people = people.with_columns(
        pl.col("sex").cast(SEX),
        pl.col("birth").cast(pl.Float64),
        id=pl.col("person").cast(pl.String),
        entry=exams.group_by("person", maintain_order=True).first()["time"],
        exit=pl.col("exit").cast(pl.Float64) if "exit" in people else pl.lit(None, pl.Float64),
    )
    kinds, events = {}, []
    for name, given in outcomes.items():
        columns, kinds[name] = given if isinstance(given, tuple) else (given, OutcomeKind())
        frame = pl.DataFrame(columns, strict=False, nan_to_null=True)
        defaults = {"event": None, "censored": None, "prevalent": False, "unknown": False}
        frame = frame.with_columns(pl.lit(v).alias(c) for c, v in defaults.items() if c not in frame)
        frame = frame.select(pl.col("event", "censored").cast(pl.Float64), "prevalent", "unknown")
        events.append(
            frame.with_row_index("person").with_columns(outcome=pl.lit(name, pl.Enum(list(outcomes))))
        )
    return Cohort(people, exams, pl.concat(events), kinds, cutoff)


def weibull_cohort(seed, people=1500, visits=(0,), noise=0, truth=TRUTH):
    """`mi` follows `truth` from time 0. Other deaths come at 1% a year, and the study lasts 15."""
    random = np.random.default_rng(seed)
    female, age, x = random.random(people) < 0.5, random.uniform(35, 74, people), random.normal(size=people)
    mu = truth["intercept"] + truth["female"] * female + truth["ln(age)"] * np.log(age) + truth["x"] * x
    sigma = np.exp(truth["theta0"] + truth.get("theta1", 0) * mu)
    time = np.exp(mu + sigma * np.log(random.exponential(size=people)))
    measures = {"x": x} | {f"z{k}": random.normal(size=people) for k in range(noise)}
    exams = pl.concat(
        pl.DataFrame({"person": np.arange(people), "time": float(t), **measures}) for t in visits
    )
    return build(
        {"sex": np.where(female, "female", "male"), "birth": -age},
        exams,
        cutoff=15,
        mi={"event": time},
        death={"event": random.exponential(100, people)},
    )


def model_file(folder, name, horizons=(10,), **terms):
    """The path of a Weibull model like `TRUTH`, with these coefficients in place of that of x."""
    content = {"format_version": 1, "id": name, "citation": "None", "outcome": "mi", "risk_type": "net"}
    content |= {"family": "weibull", "horizons": list(horizons), "inputs": {term: {} for term in terms}}
    content |= {key: TRUTH[key] for key in ("intercept", "theta0")}
    content["terms"] = {key: TRUTH[key] for key in ("female", "ln(age)")} | terms
    (folder / f"{name}.yaml").write_text(yaml.safe_dump(content))
    return str(folder / f"{name}.yaml")


def simulated_cohort(people, seed=1):
    """The records of `cohortrisk simulate`."""
    blocks = list(simulated_blocks(people, seed))
    files = {name: pl.concat(block[name] for block in blocks) for name in blocks[0]}
    files = {name: f.with_columns(pl.col(pl.Date).cast(pl.Float64) / 365.25) for name, f in files.items()}

    def times(outcome):
        rows = files["events"].filter(event=outcome)
        return files["people"].join(rows, on="id", how="left", maintain_order="left").select(event="date")

    return build(
        files["people"].select("sex", "birth", exit="moved"),
        files["exams"].with_columns(person=pl.col("id") - 1).rename({"date": "time"}).drop("id"),
        cutoff=pl.Series([CUTOFF]).cast(pl.Float64).item() / 365.25,
        **{name: times(name) for name in ("chd", "stroke", "death")},
    )


def with_people(cohort, **columns):
    return replace(cohort, people=cohort.people.with_columns(**columns))


def with_exams(cohort, **columns):
    return replace(cohort, exams=cohort.exams.with_columns(**columns))


def with_spared(cohort):
    """`spared` marks some of those who never have `mi`."""
    return with_people(cohort, spared=(cohort.events.filter(outcome="mi")["event"] > 100).cast(pl.Float64))


def refit(cohort, name="own", **keys):
    engine = {} if "horizons" in keys else {"engine": "newton"}
    section = Refit.model_validate({"outcome": "mi"} | engine | keys)
    baseline, accounts = refit_baseline(cohort, name, section)
    result = run_refit(name, section, baseline)
    tables = stack([accounts, result.tables])
    return SimpleNamespace(section=section, baseline=baseline, equation=result.equation, **tables)


def validation(cohort, refits=None, **keys):
    """`refits` holds the keys of each refit. There is no bootstrap unless `resamples` is given."""
    section = Validation.model_validate({"outcome": "mi", "resamples": 0, "age_classes": []} | keys)
    fits = {name: refit(cohort, name, **given) for name, given in (refits or {}).items()}
    sections, equations, fitted_on = (
        {name: getattr(fit, part) for name, fit in fits.items()}
        for part in ("section", "equation", "baseline")
    )
    baseline, accounts = validation_baseline(cohort, "check", section, sections)
    result = run_validation("check", section, baseline, equations, fitted_on)
    resamples = run_resamples("check", section, baseline, sections, fitted_on, range(section.replicates()))
    tables = stack([accounts, result.tables])

    def row(model, metric, group="all"):
        return tables["validation"].filter(model=model, metric=metric, group=group).row(0, named=True)

    return SimpleNamespace(
        section=section,
        baseline=baseline,
        fits=fits,
        scores=result.scores,
        files=result.models,
        row=row,
        resamples=resamples,
        optimism=optimism_table("check", section, tables["validation"], resamples),
        **tables,
    )


def reloaded(model, folder):
    """As it is after being written to a file and read again."""
    (folder / "written.yaml").write_text(model.to_yaml())
    return load_model(folder / "written.yaml")


def messages(result, kind):
    return " ".join(result.cautions.filter(kind=kind)["message"])
