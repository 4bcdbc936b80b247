"""The few lines that end a run in the terminal."""

from collections.abc import Iterator

from cohortrisk.messages import MASK
from cohortrisk.report.study import Study
from cohortrisk.terminal import harmless, wrapped


def summary(study: Study) -> Iterator[str]:
    yield from _doubts(study)
    sizes = [row["remaining"] for row in study.rows("flow", analysis="cohort")[-1:] if row["remaining"]]
    yield harmless(study.config.cohort_name()) + "".join(f": {size:,} people" for size in sizes)
    lines = [line for part in study.parts().values() for line in part.summary(study)]
    lines += [f"{row['name']}: {row['message']}" for row in study.rows("cautions", kind="fit_failed")]
    yield from (f"  {harmless(line)}" for line in lines)
    cautions, checks = (len(study.rows(table)) for table in ("cautions", "checks"))
    yield f"Cautions: {cautions}. Data checks: {checks}. Both are in the report."


def _doubts(study: Study) -> Iterator[str]:
    doubts, accept = study.doubts(), study.config.accept
    if not doubts:
        return
    if all(doubt.accepted_by(accept) for doubt in doubts):
        yield "Doubts, all accepted by the config"
    else:
        yield "Doubts: the config may not mean what you meant. `cohortrisk check` shows example rows."
    for doubt in sorted(doubts, key=lambda doubt: doubt.accepted_by(accept)):
        count = MASK if doubt.count is None else f"{doubt.count:,}"
        verdict = "Accepted by the config." if doubt.accepted_by(accept) else doubt.message
        yield wrapped(f"{doubt.name}: {count}. {verdict}", 2, 4)
    yield ""
