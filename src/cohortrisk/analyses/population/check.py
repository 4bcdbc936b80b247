"""What `check` says of a population."""

from collections.abc import Iterator

from cohortrisk import terminal
from cohortrisk.analyses.trial import Trial
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.config.analysis import Entry
from cohortrisk.config.root import Config
from cohortrisk.results import Tables


def trial(config: Config, entry: Entry) -> Trial:
    return _Untried(entry.place, config.populations[entry.name].model)


class _Untried:
    """Choosing its people means scoring them all, which is too slow for `check`."""

    people = None

    def __init__(self, place: str, model: str) -> None:
        self._place, self._model = place, model
        self.accounts: Tables = {}

    def add(self, cohort: Cohort) -> None:
        return

    def lines(self) -> Iterator[str]:
        yield terminal.paragraph(f"{self._place}: the model {self._model}, which is not tried here.")
