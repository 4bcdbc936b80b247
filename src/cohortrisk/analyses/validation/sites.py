"""The sites of `pool_by`, as the studies of a meta-analysis."""

from collections.abc import Iterable, Iterator

import polars as pl

from cohortrisk.analyses.validation.anniversaries import SITE
from cohortrisk.analyses.validation.meta_analysis import pooled_table, with_weights
from cohortrisk.measures import column_of
from cohortrisk.messages import MeasureName, Share, say
from cohortrisk.results import Tables, declared, table
from cohortrisk.results.cautions import Caution, aside
from cohortrisk.wording import listed


def pooled_over_sites(statistics: pl.DataFrame, groups: pl.DataFrame) -> Tables:
    """The tables `pooled` and `_sites`, from `validation` and `_groups`."""
    sites = groups.drop_nulls("site").select("validation", "group", study="site")
    rows = statistics.join(sites, on=["validation", "group"], maintain_order="left")
    studies = rows.with_columns(group=pl.lit("all"))
    weighted = with_weights(studies).select(declared("_sites").schema.names())
    return {"pooled": pooled_table(studies), "_sites": table("_sites", weighted)}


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
