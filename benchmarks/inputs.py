"""The simulated cohort that every contender gets, in the form in which it starts each piece of work."""

import sys
from pathlib import Path

import numpy as np
import polars as pl
import yaml

from benchmarks.measure import measure
from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.people import choose_people
from cohortrisk.analyses.association.periods import EXPOSURE, START
from cohortrisk.analyses.baseline.people import choose_baseline
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.analyses.refit.needs import refit_needs
from cohortrisk.atomic import replacing
from cohortrisk.cohort.cohort import follow_up
from cohortrisk.cohort.read import read_cohort
from cohortrisk.cohort.store import write_cohort
from cohortrisk.config.root import load_config
from cohortrisk.measures import MEASURES
from cohortrisk.models.registry import load_model

FOLDER = Path(__file__).parents[1] / "results" / "bench"
COHORTRISK = [sys.executable, "-m", "cohortrisk"]
MODEL = "anderson1991.chd.sbp"
RATES = {
    "outcomes": ["chd"],
    "age_classes": [45, 55, 65, 75],
    "classify": {"mean": {"measure": "total_cholesterol", "summary": "mean", "breaks": [200, 240]}},
}
SIX_TERMS = ["female", "ln(age)", "ln(sbp)", "smoker", "ln(total_cholesterol / hdl)", "diabetes"]
TEN_TERMS = [*SIX_TERMS, "lvh", "ln(bmi)", "ln(dbp)", "bp_treated"]
ASSOCIATION = {
    "outcome": "chd",
    "exposure": {"measure": "sbp", "summary": "mean", "per": 20},
    "adjust": {"full": ["age", "female", "smoker", "ln(total_cholesterol)", "hdl", "diabetes", "bmi"]},
    "follow": "updated",
}


def simulated(people: int) -> Path:
    """The config of the whole run: one outcome, classification, six-term refit and validated equation."""
    folder = FOLDER / str(people)
    config = folder / "bench.yaml"
    if not config.exists():
        measure([*COHORTRISK, "simulate", "--people", str(people), "--out", folder])
        content = yaml.safe_load((folder / "config.yaml").read_text())
        content["outcomes"] = {name: content["outcomes"][name] for name in ("chd", "death")}
        content |= {"rates": RATES, "risks": {}, "associations": {}}
        content["refits"] = {"chd": {"outcome": "chd", "ages": [30, 75], "terms": SIX_TERMS}}
        content["validations"] = {
            "chd": {"outcome": "chd", "horizon": 10, "models": [MODEL], "age_classes": []}
        }
        config.write_text(yaml.safe_dump(content, sort_keys=False))
    return config


def with_association(people: int) -> Path:
    """The config of the whole run, with an eight-term Cox model on every period and risks by smoking."""
    config = simulated(people)
    content = yaml.safe_load(config.read_text())
    content["associations"] = {"pressure": ASSOCIATION}
    content["risks"] = {"smoking": {"outcome": "chd", "by": ["smoker"], "times": [5, 10]}}
    config.with_name("association.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    return config.with_name("association.yaml")


def with_measurement_rows(people: int) -> Path:
    """The config of the whole run, on the same exams as a file with a row for each measurement."""
    config = simulated(people)
    content = yaml.safe_load(config.read_text())
    exams, file = content["exams"], config.with_name("measurements.csv")
    if not file.exists():
        rows = pl.scan_csv(config.with_name(exams["file"]), infer_schema=False).with_row_index("exam")
        with replacing(file) as temporary, temporary.open("wb") as target:
            for batch in rows.collect_batches():
                long = batch.unpivot(index=["exam", "id", "date"], variable_name="name").drop_nulls("value")
                long = long.sort("exam", maintain_order=True).drop("exam")
                long.write_csv(target, include_header=not target.tell())
    content["exams"] = exams | {"file": file.name, "long": {"name": "name", "value": "value"}}
    config.with_name("measurements.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    return config.with_name("measurements.yaml")


def profiles(people: int) -> Path:
    """A file for `cohortrisk score`. Nobody lacks an input, since that would be less work."""
    file = FOLDER / f"profiles-{people}.csv"
    if not file.exists():
        random = np.random.default_rng(1)
        numbers = {
            **{"age": (35, 75), "sbp": (100, 190), "bmi": (19, 40), "total_cholesterol": (140, 320)},
            **{"hdl": (25, 90), "ldl": (60, 220), "glucose": (70, 180), "waist_hip": (0.7, 1.1)},
            **{"fruit": (0, 400), "vegetables": (0, 400), "nuts": (0, 30), "omega3": (0, 0.6)},
            **{"alcohol": (0, 60), "cigarettes": (1, 40)},
        }
        flags = "smoker former_smoker diabetes lvh binge_drinking prior_cvd family_history stress"
        flags += " regular_alcohol regular_exercise daily_fruit_vegetables"
        levels = {"sex": ("female", "male")} | {n: MEASURES[n].levels for n in ("activity", "seat_belt")}
        frame = pl.DataFrame(
            {name: random.uniform(*ends, people).round(2) for name, ends in numbers.items()}
            | {name: random.binomial(1, 0.2, people) for name in flags.split()}
            | {name: random.choice(known, people) for name, known in levels.items()}
        )
        smoker = pl.col("smoker")
        frame = frame.with_columns(pl.col("cigarettes") * smoker, pl.col("former_smoker") * (1 - smoker))
        FOLDER.mkdir(parents=True, exist_ok=True)
        frame.write_csv(file)
    return file


def write_pieces(config: Path) -> None:
    """Inputs for the single pieces of work. Reading them is not timed."""
    folder = config.parent
    cohort, _ = read_cohort(load_config(config))
    write_cohort(cohort, folder / "cohort")
    people = cohort.people.select("sex", "birth").hstack(follow_up(cohort, "chd"))
    people.filter(~pl.col("prevalent")).select("person", "sex", "birth", "stop", "event").write_csv(
        folder / "people.csv"
    )
    cohort.exams.select("person", "time", "total_cholesterol").write_csv(folder / "exams.csv")
    baseline, _ = choose_baseline(
        cohort, refit_needs("chd", Refit(outcome="chd", ages=(30, 75), terms=TEN_TERMS))
    )
    baseline.select(
        *(pl.sql_expr(term).alias(f"x{index}") for index, term in enumerate(TEN_TERMS)),
        time="time",
        event=pl.col("event").cast(pl.Int8),
        risk=load_model(MODEL).risk(baseline, 10)["risk"],
    ).write_csv(folder / "baseline.csv")
    keys = Association.model_validate(ASSOCIATION)
    periods = choose_people(cohort, "pressure", keys).periods
    terms = [pl.col(EXPOSURE), *map(pl.sql_expr, keys.terms)]
    periods.select(
        *(term.alias(f"x{index}") for index, term in enumerate(terms)),
        pl.col("person", "stop"),
        start=START,
        event=pl.col("event").cast(pl.Int8),
    ).write_csv(folder / "periods.csv")


if __name__ == "__main__":
    write_pieces(simulated(int(sys.argv[1])))
    with_measurement_rows(int(sys.argv[1]))
