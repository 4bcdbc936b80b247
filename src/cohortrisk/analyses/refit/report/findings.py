"""The refits in the report's opening."""

from collections.abc import Iterator

from cohortrisk.report.cells import count
from cohortrisk.report.document import Item
from cohortrisk.report.study import Study
from cohortrisk.wording import in_sentence, listed


def findings(study: Study) -> Iterator[Item]:
    fits = [
        f"{in_sentence(study.heading('refit', fit['refit']))} ({count(fit, 'events')} events in "
        f"{count(fit, 'people')} people)"
        for fit in study.rows("fits")
        if fit["log_likelihood"] is not None
    ]
    if fits:
        yield Item(
            f"{'Weibull models were' if len(fits) > 1 else 'A Weibull model was'} fitted for {listed(fits)}.",
            "Refits.",
            "refits",
        )
