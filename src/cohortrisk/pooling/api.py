"""`cohortrisk.pool`."""

import logging
from collections.abc import Mapping, Sequence

from cohortrisk.analyses.in_memory import Result
from cohortrisk.config.fields import user_path
from cohortrisk.pooling.combine import combine
from cohortrisk.pooling.folders import Folder
from cohortrisk.results import published
from cohortrisk.results.checks import DOUBT
from cohortrisk.terminal import harmless

_LOG = logging.getLogger(__name__)


def pool(
    results: Sequence[Folder] | Mapping[str, Folder],
    out: Folder | None = None,
    *,
    same: Mapping[str, str] | None = None,
) -> Result:
    """A meta-analysis of the aggregate tables in several runs' results folders.

    `results` lists the folders, or maps each study's name to its folder. `same` maps a name that some study
    uses to the one that it stands for. With `out`, the tables, forest plots and report are written there.
    Differences that matter are logged as warnings, and are all in the table `differences`.
    """
    found = combine(results, same or {})
    for one in found.differences:
        if one.level == DOUBT:
            _LOG.warning("%s", harmless(f"{one.heading}: {one.sides}. {one.consequence}"))
    if out is not None:
        from cohortrisk.pooling.output import write
        from cohortrisk.pooling.report import outline

        write(found, outline(found), user_path(out))
    return Result(published(found.tables))
