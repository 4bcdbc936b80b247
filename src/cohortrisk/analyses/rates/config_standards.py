"""The standard populations that `rates.standard` may name."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum


@dataclass(frozen=True)
class Standard:
    title: str
    citation: str
    starts: Sequence[int]
    """The first age of each band. The last band has no end."""
    people: Sequence[int]

    def between(self, low: float, high: float) -> float:
        """The people of the bands that start from `low` and before `high`."""
        return fsum(n for start, n in zip(self.starts, self.people, strict=True) if low <= start < high)


def _numbers(text: str) -> list[int]:
    return [int(number) for number in text.split()]


STANDARDS = {
    # The published percentages, which sum to 100.035.
    "who2000": Standard(
        "the WHO World Standard Population 2000-2025",
        "Ahmad OB, Boschi-Pinto C, Lopez AD, Murray CJL, Lozano R, Inoue M. Age standardization of rates: a "
        "new WHO standard. GPE Discussion Paper 31. Geneva: World Health Organization; 2001.",
        range(0, 101, 5),
        _numbers(
            "8860 8690 8600 8470 8220 7930 7610 7150 6590 6040 5370 4550 3720 2960 2210 1520 910 440 150 40 5"
        ),
    ),
    "esp2013": Standard(
        "the European Standard Population 2013",
        "Eurostat. Revision of the European Standard Population: report of Eurostat's task force. "
        "Luxembourg: Publications Office of the European Union; 2013.",
        [0, 1, *range(5, 96, 5)],
        _numbers(
            "1000 4000 5500 5500 5500 6000 6000 6500 7000 7000 7000 7000 6500 6000 5500 5000 4000 2500 1500 "
            "800 200"
        ),
    ),
    # The standard million.
    "us2000": Standard(
        "the US 2000 Standard Population",
        "Anderson RN, Rosenberg HM. Age standardization of death rates: implementation of the year 2000 "
        "standard. Natl Vital Stat Rep 1998;47(3).",
        [0, 1, *range(5, 86, 5)],
        _numbers(
            "13818 55317 72533 73032 72169 66478 64529 71044 80762 81851 72118 62716 48454 38793 34264 31773 "
            "26999 17842 15508"
        ),
    ),
}
