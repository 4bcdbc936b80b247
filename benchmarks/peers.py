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
from benchmarks.scale import print_scale

R_PACKAGES = "r-cran-survival r-cran-popepi r-cran-riskregression r-cran-data.table"
WHOLE_METRICS = "auc brier harrell_c uno_c observed_expected calibration_slope hosmer_lemeshow".split()


@dataclass(frozen=True)
class Contest:
    work: str
    ours: str
    peers: dict[str, str]
    """Each peer's label, and its config or its function in contenders.py or, after 'R:', in contenders.R."""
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
        1e-6,
    ),
    Contest(
        "Weibull fit, 10 terms",
        "cohortrisk_weibull",
        {"survreg": "R:survreg", "Rust survival": "rust_weibull", "lifelines": "lifelines_weibull"},
        1e-3,
    ),
    Contest("Cox fit, start-stop rows, 8 terms", "cohortrisk_cox", {"coxph": "R:coxph"}, 1e-6),
    Contest("Cox fit with sandwich errors", "cohortrisk_cox_sandwich", {}),  # coxph takes over six minutes.
    Contest("Harrell's C with SE", "cohortrisk_concordance", {"concordance": "R:concordance"}, 1e-6),
    Contest(
        "Censored AUC and Brier with SEs",
        "cohortrisk_auc_brier",
        {"riskRegression": "R:riskregression"},
        1e-5,
    ),
    Contest(
        "Whole run from CSV",
        "bench.yaml",
        {
            "R script, with no report": "R:whole",
            "cohortrisk, from a row per measurement": "measurements.yaml",
        },
        5e-4,
    ),
]


def contend(name: str, folder: Path) -> Result:
    if name.endswith(".yaml"):
        return whole_run(folder / name)
    script = ["Rscript", Path(__file__).with_name("contenders.R")]
    command = script if name.startswith("R:") else [sys.executable, "-m", "benchmarks.contenders"]
    measured = measure([*command, name.removeprefix("R:"), folder])
    seconds, *answers = map(float, measured.output.rpartition("RESULT")[2].splitlines()[0].split())
    return Result(measured.seconds if name == "R:whole" else seconds, measured.gigabytes, answers)


def whole_run(config: Path) -> Result:
    out = config.with_name("out")
    shutil.rmtree(out, ignore_errors=True)
    measured = measure([*COHORTRISK, "run", config, "--out", out])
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


def medians(contest: Contest, folder: Path, repeats: int) -> list[Result]:
    """Ours and then each peer's. They take turns, so that a slow spell of the machine falls on all."""
    names = [contest.ours, *contest.peers.values()]
    rounds = [[contend(name, folder) for name in names] for _ in range(repeats)]
    return [sorted(runs, key=lambda run: run.seconds)[repeats // 2] for runs in zip(*rounds, strict=True)]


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
    measure([sys.executable, "-m", "benchmarks.inputs", str(options.people)])
    folder = simulated(options.people).parent
    print(f"{options.people:,} people; {machine()}; median of {options.repeats}\n")
    print(
        "| Work | Program | Seconds | Peak GB | Times ours | Largest difference |\n|---|---|--:|--:|--:|--:|"
    )
    agree = True
    for contest in (contest for contest in CONTESTS if options.only in contest.work):
        ours, *peers = medians(contest, folder, options.repeats)
        print(f"| {contest.work} | **cohortrisk** | {ours} | | |")
        for label, peer in zip(contest.peers, peers, strict=True):
            gap = difference(ours.answers, peer.answers)
            agree &= gap <= contest.tolerance
            verdict = f"{gap:.0e}" + ("" if gap <= contest.tolerance else " DISAGREES")
            ratio = peer.seconds / ours.seconds
            print(f"| | {label} | {peer} | {ratio:.1f} | {verdict} |", flush=True)
    if not options.only:
        print()
        print_scale([options.people, 10 * options.people])
    sys.exit(0 if agree else "Some answers disagree.")


if __name__ == "__main__":
    main()
