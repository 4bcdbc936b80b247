"""The block that opens the report when the config may not mean what its author meant."""

from cohortrisk.doubts import Doubt
from cohortrisk.report.cells import count
from cohortrisk.report.document import Item, Items, Section
from cohortrisk.report.study import Study

_STANDING = (
    "The config may not mean what its author meant, and any number in this report may then be wrong. "
    "The command “cohortrisk check” shows example rows."
)
_ALL_ACCEPTED = "The checks raised these doubts, and the config accepts them."


def doubts_section(study: Study) -> Section | None:
    """Those that stand, and then those that the config accepts."""
    doubts, accept = study.doubts(), study.config.accept
    if not doubts:
        return None
    standing = [_item(doubt) for doubt in doubts if not doubt.accepted_by(accept)]
    accepted = [_item(doubt, "Accepted by the config.") for doubt in doubts if doubt.accepted_by(accept)]
    opening = Item(_STANDING if standing else _ALL_ACCEPTED)
    return Section("doubts", "Doubts", [opening, Items(standing, warning=True), Items(accepted)])


def _item(doubt: Doubt, aside: str = "") -> Item:
    return Item(doubt.message, f"{doubt.name}: {count({'count': doubt.count}, 'count')}.", aside=aside)
