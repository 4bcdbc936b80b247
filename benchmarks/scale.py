"""The demo and the presets, time and memory as the cohort grows, and scoring."""

import argparse
import shutil
from pathlib import Path

from benchmarks.inputs import COHORTRISK, FOLDER, MODEL, profiles, simulated, with_association
from benchmarks.measure import machine, measure


def report(label: str, *arguments: str | Path) -> None:
    measured = measure([*COHORTRISK, *arguments])
    print(f"| {label} | {measured.seconds:.1f} | {measured.gigabytes:.1f} |", flush=True)


def print_scale(sizes: list[int]) -> None:
    out = FOLDER / "out"
    print(f"{machine()}\n\n| Run | Seconds | Peak GB |\n|---|--:|--:|")
    shutil.rmtree(out, ignore_errors=True)
    report("The demo", "run", "--out", out)
    report("The demo, with nothing to do", "run", "--out", out)
    for preset, data in (("framingham", "framingham/frmgham2.csv"), ("nhanes", "nhanes")):
        if Path("data", data).exists():
            shutil.rmtree(out)
            report(f"`config/{preset}.yaml`", "run", f"config/{preset}.yaml", "--out", out)
    for model in (MODEL, "chime2008.us", "lim2015"):
        report(f"`score`, 1,000,000 people, `{model}`", "score", profiles(1_000_000), "--model", model)
    for people in sizes:
        shutil.rmtree(out)
        report(f"{people:,} people from CSV", "run", simulated(people), "--out", out)
        shutil.rmtree(out)
        report(
            f"{people:,} people, with a Cox model and risks", "run", with_association(people), "--out", out
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, nargs="*", default=[1_000_000, 10_000_000])
    print_scale(parser.parse_args().people)


if __name__ == "__main__":
    main()
