"""Each person's site under `pool_by`, and the cautions about the sites."""

from collections.abc import Iterable, Iterator

import polars as pl

from cohortrisk import expressions
from cohortrisk.analyses.baseline.exams import visible
from cohortrisk.analyses.validation.config import Validation
from cohortrisk.measures import column_of
from cohortrisk.messages import MeasureName, Share, say
from cohortrisk.results.cautions import Caution, aside
from cohortrisk.wording import listed

SITE = "_site"


def with_sites(baseline: pl.DataFrame, name: str, validation: Validation) -> pl.DataFrame:
    """With the column `SITE`, if the validation has sites. Each may have capped its own follow-up."""
    if validation.pool_by is None:
        return baseline
    site = expressions.value(validation.pool_by, visible(baseline), f"validations.{name}.pool_by")
    return baseline.with_columns(site.cast(pl.String).alias(SITE))


def sites_are_clusters(people: pl.DataFrame) -> bool:
    """Whether each site lies in one cluster, so that the design gives a site's statistics no error."""
    if SITE not in people or "cluster" not in people:
        return False
    units = pl.struct(name for name in ("stratum", "cluster") if name in people).n_unique()
    return bool(people.drop_nulls(SITE).select((units.over(SITE) == 1).all()).item())


def about_sites(people: pl.DataFrame, imputed: Iterable[str]) -> Iterator[Caution]:
    if SITE not in people:
        return
    if lacking := people[SITE].null_count():
        yield aside(
            say("The pooled statistics leave out ", Share(lacking, people.height), ", who have no site.")
        )
    if sites_are_clusters(people):
        yield aside(
            "Each site is one cluster, so within a site the standard errors take people as independent."
        )
    for name in imputed:
        recorded = people.drop_nulls(SITE).group_by(SITE).agg(known=pl.col(column_of(name)).count())
        if sites := recorded.filter(known=0)[SITE].sort().to_list():
            message = say(
                "Nobody has ",
                MeasureName(name),
                f" at {listed(sites)}. It is imputed from the other sites, so the statistics there say "
                "little of it, and make the sites look more alike than they may be.",
            )
            yield Caution("assumed_input", message)
