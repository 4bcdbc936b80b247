"""What an entry of `risks` asks of a cohort. Nobody is left out for lacking a value of `by`."""

from dataclasses import replace

from cohortrisk.analyses.baseline.groups import measures_in_groupings
from cohortrisk.analyses.baseline.needs import Needs, needs_of
from cohortrisk.analyses.risk.config import Risk


def risk_needs(name: str, keys: Risk) -> Needs:
    needs = needs_of("risk", name, keys, terms=())
    return replace(needs, grouping=(*needs.grouping, *measures_in_groupings(keys.by, f"{needs.place}.by")))
