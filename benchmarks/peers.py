"""cohortrisk and its peers side by side on one simulated cohort. It fails if any answers differ."""

import argparse
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.contenders import rate_answers
from benchmarks.inputs import COHORTRISK, MODEL, simulated
from benchmarks.measure import machine, measure

R_PACKAGES = "r-cran-survival r-cran-popepi r-cran-riskregression r-cran-data.table"
WHOLE_METRICS = "auc brier harrell_c uno_c observed_expected calibration_slope hosmer_lemeshow".split()


@dataclass(frozen=True)
class Contest:
    work: str
    ours: str
    peers: dict[str, str]
    """Each peer's label and its function in contenders.py or, after 'R:', in contenders.R."""
    target: int | None = None
    tolerance: float = 0


@dataclass(frozen=True)
class Result:
    seconds: float
    gigabytes: float
    answers: list[float]

    def __str__(self) -> str:
        return f"{self.seconds:.2f} | {self.gigabytes:.1f}"


CONTESTS = [
    Contest(
        "Periods, running mean, age classes, rates",
        "cohortrisk_rates",
        {"data.table + pyears": "R:pyears", "data.table + popEpi": "R:popepi"},
        10,
        1e-6,
    ),
    Contest(
        "Weibull fit, 10 terms",
        "cohortrisk_weibull",
        {"survreg": "R:survreg", "Rust survival": "rust_weibull", "lifelines": "lifelines_weibull"},
        8,
        1e-3,
    ),
    Contest("Cox fit, start-stop rows, 8 terms", "cohortrisk_cox", {"coxph": "R:coxph"}, 10, 1e-6),
    Contest("Cox fit with sandwich errors", "cohortrisk_cox_sandwich", {}),  # coxph takes over six minutes.
    Contest("Harrell's C with SE", "cohortrisk_concordance", {"concordance": "R:concordance"}, 3, 1e-6),
    Contest(
        "Censored AUC and Brier with SEs",
        "cohortrisk_auc_brier",
        {"riskRegression": "R:riskregression"},
        5,
        1e-5,
    ),
    Contest("Whole run from CSV", "whole", {"R script, with no report": "R:whole"}, 2, 5e-4),
]


def contend(name: str, folder: Path) -> Result:
    if name == "whole":
        return whole_run(folder)
    script = ["Rscript", Path(__file__).with_name("contenders.R")]
    command = script if name.startswith("R:") else [sys.executable, "-m", "benchmarks.contenders"]
    measured = measure([*command, name.removeprefix("R:"), folder])
    seconds, *answers = map(float, measured.output.rpartition("RESULT")[2].splitlines()[0].split())
    return Result(measured.seconds if name == "R:whole" else seconds, measured.gigabytes, answers)


def whole_run(folder: Path) -> Result:
    out = folder / "out"
    shutil.rmtree(out, ignore_errors=True)
    measured = measure([*COHORTRISK, "run", folder / "bench.yaml", "--out", out])
    rates, fit, validation = (
        pl.read_csv(out / "tables" / f"{n}.csv") for n in ("rates", "coefficients", "validation")
    )
    statistics = [
        validation.filter(model=MODEL, group=group, metric=metric)["estimate"].item()
        for group in ("all", "female", "male")
        for metric in WHOLE_METRICS
    ]
    return Result(
        measured.seconds, measured.gigabytes, [*rate_answers(rates), *fit["estimate"][:7], *statistics]
    )


def difference(ours: list[float], theirs: list[float]) -> float:
    """The largest difference, relative above 1."""
    if len(ours) != len(theirs):
        return float("inf")
    return float(np.max(np.abs(np.subtract(ours, theirs)) / np.maximum(np.abs(theirs), 1)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3, help="the median of this many runs of each")
    parser.add_argument("--only", default="", help="the work whose name holds this text")
    options = parser.parse_args()
    if not shutil.which("Rscript"):
        raise SystemExit(f"The peers need R. On Debian: apt-get install {R_PACKAGES}")
    config = simulated(options.people)
    measure([sys.executable, "-m", "benchmarks.inputs", config])

    def median(name: str) -> Result:
        runs = sorted((contend(name, config.parent) for _ in range(options.repeats)), key=lambda r: r.seconds)
        return runs[len(runs) // 2]

    print(f"{options.people:,} people; {machine()}; median of {options.repeats}\n")
    print(
        "| Work | Program | Seconds | Peak GB | Times ours | Largest difference |\n|---|---|--:|--:|--:|--:|"
    )
    agree = True
    for contest in (contest for contest in CONTESTS if options.only in contest.work):
        ours = median(contest.ours)
        target = f"target {contest.target}" if contest.target else ""
        print(f"| {contest.work} | **cohortrisk** | {ours} | {target} | |")
        for label, name in contest.peers.items():
            peer = median(name)
            gap = difference(ours.answers, peer.answers)
            agree &= gap <= contest.tolerance
            verdict = f"{gap:.0e}" + ("" if gap <= contest.tolerance else " DISAGREES")
            ratio = peer.seconds / ours.seconds
            print(f"| | {label} | {peer} | {ratio:.1f} | {verdict} |", flush=True)
    sys.exit(0 if agree else "Some answers disagree.")


if __name__ == "__main__":
    main()
