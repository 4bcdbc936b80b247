"""What `check` says of an entry of `risks`."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from cohortrisk import terminal
from cohortrisk.analyses.baseline.check import BaselineTrial
from cohortrisk.analyses.baseline.groups import subgroups
from cohortrisk.analyses.risk.config import Risk
from cohortrisk.analyses.risk.needs import risk_needs
from cohortrisk.analyses.risk.people import choose_people
from cohortrisk.analyses.risk.timeline import deaths_compete
from cohortrisk.analyses.trial import Trial
from cohortrisk.bands import number_label
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.config.analysis import Entry
from cohortrisk.config.root import Config
from cohortrisk.results import Tables
from cohortrisk.wording import listed, rounded, years


class RiskTrial(BaselineTrial):
    def __init__(self, config: Config, name: str) -> None:
        self._keys = config.risks[name]
        super().__init__(config, lambda: risk_needs(name, self._keys), _when(self._keys))
        self._sizes: list[Counter[str]] = [Counter() for _ in self._keys.by]
        self._deaths_compete, self._end = False, 0.0

    def _choose(self, cohort: Cohort) -> tuple[pl.DataFrame, Tables]:
        return choose_people(cohort, self._needs)

    def _see(self, baseline: pl.DataFrame) -> None:
        self._deaths_compete = deaths_compete(baseline, self._keys)
        stop = pl.col("time") + pl.col("age") if self._keys.by_age else pl.col("time")
        self._end = max(self._end, baseline.select(stop.max()).item() or 0)
        for sizes, grouping in zip(self._sizes, self._keys.by, strict=True):
            groups = subgroups(baseline, grouping, f"{self._needs.place}.by")
            sizes.update({group.label: int(group.members.sum()) for group in groups})

    def lines(self) -> Iterator[str]:
        yield from super().lines()
        if not self.people:
            return
        kinds = (
            "Crude risk, with death competing, and net risk." if self._deaths_compete else "Net risk only."
        )
        end = f"age {rounded(self._end, 1)}" if self._keys.by_age else f"{rounded(self._end, 1)} years"
        late = " Later times will have no risk." if any(time > self._end for time in self._keys.times) else ""
        yield terminal.paragraph(f"{kinds} Follow-up ends at {end}.{late}", 2)
        for sizes in self._sizes:
            yield terminal.paragraph(f"Groups: {'; '.join(f'{k}: {n:,}' for k, n in sizes.items())}.", 2)


def _when(keys: Risk) -> str:
    if not keys.by_age:
        return f"Risk by {listed(map(years, keys.times)) or 'round times'} from baseline."
    ends = f"age {listed(map(number_label, keys.times))}" if keys.times else "round ages"
    return (
        f"Risk from age {listed(map(number_label, keys.from_ages))} to {ends}, with each person entering at "
        "their age at baseline."
    )


def trial(config: Config, entry: Entry) -> Trial:
    return RiskTrial(config, entry.name)
