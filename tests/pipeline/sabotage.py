"""Runs that are killed, or whose files are deleted, cut short or edited, at a moment drawn from a seed.

    python -m tests.pipeline.sabotage FOLDER FIRST_SEED LAST_SEED

Each run is a forked process, so a kill is a real one, and no run pays for imports. A moment is the run's
nth use of a file, which Python's audit events count. It prints a line of JSON for each seed.
"""

import json
import os
import random
import shutil
import signal
import sys
import traceback
from importlib import import_module
from pathlib import Path

import pytest
import yaml

from cohortrisk.analyses import ANALYSES
from cohortrisk.errors import InputError, RunError
from cohortrisk.pipeline.fingerprints import code_hash
from cohortrisk.pipeline.publish import UNFINISHED
from tests.pipeline.in_process import run_here
from tests.pipeline.runs import RATES, write_study

ACTS = ("kill", "delete", "truncate", "edit", "purge", "edit input", "kill while publishing", "kill and edit")
MODEL = {
    "format_version": 1,
    "id": "mine",
    "citation": "A test",
    "outcome": "mi",
    "risk_type": "net",
    "family": "weibull",
    "horizons": [5],
    "inputs": {"sbp": {"unit": "mmHg"}},
    "intercept": 9,
    "theta0": 0,
    "terms": {"sbp": -0.05},
}
_FILE_EVENTS = ("open", "os.rename", "os.remove", "os.mkdir", "shutil.copyfile")


def write_cohort(folder, seed):
    """Sixty people in two partitions, with rates, a refit, and a validation of it and of a model file."""
    draw = random.Random(seed)
    rows = [
        f"{k},{'MF'[k % 2]},{draw.randint(40, 70)},0,{draw.randint(110, 170)},{k % 3 % 2},{years}"
        for k, years in enumerate(draw.choices(range(1, 10), k=60))
    ]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "exams.csv").write_text("\n".join(["id,sex,age,year,sbp,mi,end", *rows, ""]))
    (folder / "mine.yaml").write_text(yaml.safe_dump(MODEL))
    models = {"models": ["mine.yaml", "refit.own"], "horizon": 5, "age_classes": [], "resamples": 1}
    return write_study(
        folder,
        partitions=2,
        rates=RATES,
        refits={"own": {"outcome": "mi", "terms": ["sbp"], "engine": "newton"}},
        validations={"v": {"outcome": "mi", "risk_groups": 2, **models}},
    )


def results(out):
    files = [
        *out.glob("tables/*.csv"),
        *out.glob("models/*"),
        *out.glob("scores/*"),
        *out.glob("periods/*/*"),
    ]
    return {path.relative_to(out).as_posix(): path.read_bytes() for path in files}


def forked_run(config, out, hook=None):
    """The exit status of `cohortrisk run`, or minus the signal that ended it."""
    sys.stdout.flush()
    if process := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
    status = 0
    with (out.parent / "output.txt").open("a") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    try:
        if hook:
            sys.addaudithook(hook)
        run_here(pytest.MonkeyPatch(), config, out, documents=False)
    except InputError:
        status = 2
    except (RunError, OSError):
        status = 1
    except BaseException:
        traceback.print_exc()
        status = 99
    sys.stdout.flush()
    os._exit(status)


def at_moment(moment, folder, act):
    """An audit hook that calls `act(path)` just before that use of a file in this folder, or before each."""
    seen, busy = 0, False

    def hook(event, arguments):
        nonlocal seen, busy
        if not busy and event in _FILE_EVENTS and str(arguments[0]).startswith(str(folder)):
            seen, busy = seen + 1, True
            try:
                if moment in (None, seen):
                    act(str(arguments[1 if event == "os.rename" else 0]))
            finally:
                busy = False

    return hook


def damage(how, draw, study, out):
    """Leaves the name of each file that it touched in harmed.txt."""
    if how == "edit input":
        name, old, new = draw.choice([("exams.csv", ",1,", ",0,"), ("mine.yaml", "-0.05", "0.05")])
        (study / name).write_text((study / name).read_text().replace(old, new))
        return
    files = sorted(path for path in out.rglob("*") if path.is_file() and path.stat().st_size)
    # Most are from the last run and about to go, so the newest are the likeliest to be chosen.
    files = sorted(files, key=lambda path: -path.stat().st_ctime_ns)
    one = [files[int(len(files) * draw.random() ** 2)]]
    for path in [path for path in files if path.suffix in (".parquet", ".arrow")] if how == "purge" else one:
        with (study / "harmed.txt").open("a") as harmed:
            harmed.write(f"{path.relative_to(out).as_posix()}\n")
        content = bytearray(path.read_bytes())
        if how in ("delete", "purge"):
            path.unlink()
        elif how == "truncate":
            path.write_bytes(content[: draw.randrange(len(content))])
        else:
            content[draw.randrange(len(content))] ^= 1
            path.write_bytes(content)


class Trials:
    """Each starts from the results of earlier data, and runs on new data."""

    def __init__(self, folder):
        self.study, self.earlier, self.out = folder / "study", folder / "earlier", folder / "study" / "out"
        self.config = write_cohort(self.study, 1)
        assert forked_run(self.config, self.out) == 0, (self.study / "output.txt").read_text()
        self.old = results(self.out)
        shutil.copytree(self.out, self.earlier)
        write_cohort(self.study, 2)
        uses = folder / "uses.txt"
        with uses.open("w", buffering=1) as listing:
            hook = at_moment(None, self.study, lambda path: listing.write(f"{path}\n"))
            assert forked_run(self.config, self.out, hook) == 0
        self.uses, self.clean = uses.read_text().splitlines(), results(self.out)
        assert self.old.keys() == self.clean.keys()
        assert self.old != self.clean

    def trial(self, seed):
        draw, how = random.Random(seed), ACTS[seed % len(ACTS)]
        shutil.rmtree(self.out)
        shutil.copytree(self.earlier, self.out)
        (self.study / "harmed.txt").write_text("")
        moment = draw.randint(1, len(self.uses))
        hook = at_moment(moment, self.study, lambda _: self._act(how, draw))
        if how == "kill while publishing":
            hook = self._while_publishing(draw.randrange(len(self.clean) + 4))
        status = forked_run(self.config, self.out, hook)
        harmed = set((self.study / "harmed.txt").read_text().splitlines())
        old, clean, left = (
            {k: v for k, v in one.items() if k not in harmed}
            for one in (self.old, self.clean, results(self.out))
        )
        found = {
            "seed": seed,
            "act": how,
            "status": status,
            "complete": left.keys() == clean.keys(),
            "honest": left == clean
            if status == 0
            else left in (old, clean) or (self.out / UNFINISHED).exists(),
        }
        write_cohort(self.study, 2)
        again = forked_run(self.config, self.out)
        mended = results(self.out) == self.clean and not (self.out / UNFINISHED).exists()
        return found | {"mended": again == 0 and mended}

    def _act(self, how, draw):
        if how != "kill":
            damage(how.removeprefix("kill and "), draw, self.study, self.out)
        if how.startswith("kill"):
            os.kill(os.getpid(), signal.SIGKILL)

    def _while_publishing(self, replaced):
        left = iter(range(replaced))

        def hook(event, arguments):
            visible = event == "os.rename" and ".cohortrisk" not in Path(arguments[1]).parts
            if visible and next(left, None) is None:
                os.kill(os.getpid(), signal.SIGKILL)

        return hook


def main(folder, first, last):
    for module in ("analysis", "cohort", "describe", "tables", "figures", "page", "office", "publish"):
        import_module(f"cohortrisk.pipeline.steps.{module}")
    for module in ("scipy.special", "cohortrisk.pipeline.launch"):
        import_module(module)
    for analysis in ANALYSES:
        analysis.module("run"), analysis.module("report")
    code_hash()
    trials = Trials(Path(folder).absolute())
    for seed in range(int(first), int(last) + 1):
        print(json.dumps(trials.trial(seed)))


if __name__ == "__main__":
    main(*sys.argv[1:])
