"""Lists, counts and tables as `check` prints them."""

from collections.abc import Iterable, Iterator, Sequence

import polars as pl

from cohortrisk.terminal import harmless, wrapped


def person_years(years: float) -> str:
    """Rounded twice, so that the order of a sum cannot decide a half."""
    years = round(years, 6)
    number = f"{years:,.0f}" if years >= 100 else rounded(years, 1)
    return f"{number} person-year" if number == "1" else f"{number} person-years"


def listed(words: Iterable[str], last: str = "and") -> str:
    """'a, b and c'."""
    *first, final = list(words) or [""]
    return f"{', '.join(first)} {last} {final}" if first else final


def rounded(value: float, decimals: int) -> str:
    """Without the zeros that would end it."""
    text = f"{value:z.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def section(heading: str, sentences: Iterable[str]) -> Iterator[str]:
    yield f"\n{heading}"
    yield from map(paragraph, sentences)


def paragraph(text: str, depth: int = 1) -> str:
    return wrapped(text, 2 * depth, 2 * depth + 2)


def table(header: list[str], rows: Sequence[list[str]]) -> Iterator[str]:
    """A name, numbers aligned to the right, and a remark."""
    if not rows:
        return
    lines = [header, *([f"  {name}", *cells] for name, *cells in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    yield ""
    for name, *numbers, remark in lines:
        aligned = (number.rjust(width) for number, width in zip(numbers, widths[1:], strict=False))
        yield harmless("  ".join([name.ljust(widths[0]), *aligned, remark]).rstrip())


def left_out(flow: pl.DataFrame) -> str:
    """'Missing sbp: 4; Not aged 30 to 74: 12', from the stacked flows of any partitions."""
    steps = flow.group_by("step", maintain_order=True).agg(pl.sum("excluded")).rows()
    return "; ".join(f"{step}: {count:,}" for step, count in steps if count)
