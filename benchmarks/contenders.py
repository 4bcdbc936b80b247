"""The Python contenders: `python -m benchmarks.contenders NAME FOLDER`.

Each loads its input and returns the work, which returns the numbers that must agree.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import polars as pl

from benchmarks.inputs import RATES

Work = Callable[[], list[float]]
TERMS = [f"x{index}" for index in range(10)]


def cohortrisk_rates(folder: Path) -> Work:
    from cohortrisk.analyses.rates.cell_rates import cell_rates
    from cohortrisk.analyses.rates.config import Rates
    from cohortrisk.analyses.rates.kahn import observe
    from cohortrisk.cohort.store import load_cohort

    cohort = load_cohort(folder / "cohort", ["total_cholesterol"])
    rates = Rates.model_validate(RATES | {"conventions": ["exact"]})
    return lambda: rate_answers(cell_rates(observe(cohort, ["chd"], rates).tally.cells, ["chd"], rates))


def rate_answers(rates: pl.DataFrame) -> list[float]:
    cells = rates.filter(pl.col("category") != "unknown", convention="exact", classification="mean")
    return [*cells["events"].sort(), *cells["person_years"].sort()]


def cohortrisk_weibull(folder: Path) -> Work:
    from cohortrisk.stats.weibull.fit import fit_weibull

    data = {column.name: column.to_numpy() for column in pl.read_csv(folder / "baseline.csv")}
    terms = {term: data[term] for term in TERMS}

    def work() -> list[float]:
        fit = fit_weibull(terms, data["time"], data["event"] == 1, engine="newton")
        return [fit.estimates[term] for term in TERMS]

    return work


def lifelines_weibull(folder: Path) -> Work:
    from lifelines import WeibullAFTFitter

    data = pl.read_csv(folder / "baseline.csv").drop("risk").to_pandas()
    return lambda: list(WeibullAFTFitter().fit(data, "time", "event").params_["lambda_"][TERMS])


def rust_weibull(folder: Path) -> Work:
    import survival

    data = pl.read_csv(folder / "baseline.csv").to_pandas()
    return lambda: list(survival.coef(survival.survreg(f"Surv(time, event) ~ {' + '.join(TERMS)}", data)))[
        1:11
    ]


def cohortrisk_cox(folder: Path, sandwich: bool = False) -> Work:
    from cohortrisk.stats.arrays import run_edges
    from cohortrisk.stats.cox import cox_regression
    from cohortrisk.stats.sampling import Design
    from cohortrisk.stats.survival_data import SurvivalData

    file = pl.scan_csv(folder / "periods.csv")
    data = {
        name: file.select(name).collect(engine="streaming")[name].to_numpy() for name in file.collect_schema()
    }

    def work() -> list[float]:
        rows = SurvivalData(data["stop"], data["event"], data["start"], people=run_edges(data["person"]))
        fit = cox_regression(rows, [data[term] for term in TERMS[:8]])
        covariance = Design(rows.size).covariances(fit.influences) if sandwich else fit.model_covariance
        return [*fit.estimates, *covariance.diagonal() ** -0.5]

    return work


def cohortrisk_cox_sandwich(folder: Path) -> Work:
    return cohortrisk_cox(folder, sandwich=True)


def _statistics(folder: Path, *estimators: Callable) -> Work:
    from cohortrisk.stats.ranked import rank
    from cohortrisk.stats.sample import Prediction, Sample

    years, event, risk = (
        c.to_numpy() for c in pl.read_csv(folder / "baseline.csv", columns=["time", "event", "risk"])
    )

    def work() -> list[float]:
        scored = rank(Sample(years, event, 10), Prediction("model", risk))
        estimates = [estimator(scored) for estimator in estimators]
        errors = [estimate.se for estimate in estimates]
        return [*(estimate.value for estimate in estimates), errors[-1]]

    return work


def cohortrisk_concordance(folder: Path) -> Work:
    from cohortrisk.analyses.validation.metrics.concordance import harrell_c

    return _statistics(folder, harrell_c)


def cohortrisk_auc_brier(folder: Path) -> Work:
    from cohortrisk.analyses.validation.metrics.auc import auc
    from cohortrisk.analyses.validation.metrics.brier import brier

    return _statistics(folder, auc, brier)


if __name__ == "__main__":
    work = globals()[sys.argv[1]](Path(sys.argv[2]))
    started = time.perf_counter()
    answers = work()
    print("RESULT", time.perf_counter() - started, *map(float, answers))
