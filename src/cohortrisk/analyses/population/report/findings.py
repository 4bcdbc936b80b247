"""The populations in the report's opening."""

from collections.abc import Iterator

from cohortrisk.report.cells import decimal
from cohortrisk.report.document import Item
from cohortrisk.report.study import SEX_HEADINGS, Study, anchor
from cohortrisk.wording import listed


def findings(study: Study) -> Iterator[Item]:
    for name in study.config.populations:
        gains = [
            f"{decimal(row, 'years', 1)} years for {SEX_HEADINGS[row['sex']].lower()}"
            for row in study.rows("life_years_gained", population=name, factor="all")
            if row["years"] is not None
        ]
        if gains:
            text = (
                "By the model, every risk factor at its optimum would raise life expectancy by "
                f"{listed(gains)}."
            )
            yield Item(text, "Avoidable risk.", anchor("population", name))
