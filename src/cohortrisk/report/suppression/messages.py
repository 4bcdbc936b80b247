"""Taking the counts out of cautions, checks and notes."""

import re

import polars as pl

MASK = "*"

_WHOLE = r"(?<![\w.,=-])\d{1,3}(?:,?\d{3})*(?![\w%]|[.,-]\d)"
_COUNTED = "people|person|women|men|events?|cases?|deaths?|rows?|exams?|values?|baselines?|records?"
_THRESHOLD = r"(?:fewer than|under|at least|needs|each with|more than) [\d,]+"
_COUNT = re.compile(
    rf"(?P<threshold>{_THRESHOLD})"
    rf"|{_WHOLE} of (?:the )?{_WHOLE}(?! imputations| bootstrap|[\d,])"
    rf"|{_WHOLE}(?= (?:of (?:the )?)?(?:{_COUNTED})\b)"
    rf"|(?<=\W\(){_WHOLE}(?=\))",
    re.IGNORECASE,
)
_PERCENT = re.compile(r"(?<![\w.])\d+(?:\.\d+)?%")
_SHARE = re.compile(r"\b(?:under |over )?\d+%(?= of (?:people|baselines))")
_NOT_FROM_THE_COHORT = ("model_caveat", "outcome_differs")


def mask_notes(frame: pl.DataFrame, column: str = "note") -> pl.DataFrame:
    if column not in frame.columns:
        return frame
    texts = frame[column].drop_nulls().unique()
    return frame.with_columns(pl.col(column).replace({text: mask_counts(text) for text in texts}))


def mask_cautions(cautions: pl.DataFrame, flow: pl.DataFrame, min_count: int) -> pl.DataFrame:
    """Whole percentages go too in an analysis so small that 1% of its people is a small count."""
    sizes = {row[:2]: row[2] for row in flow.select("analysis", "name", "remaining").iter_rows()}

    def masked(analysis: str, name: str, kind: str, message: str) -> str:
        if kind in _NOT_FROM_THE_COHORT:
            return message
        if sizes.get((analysis, name), 0) < 100 * min_count:
            message = _SHARE.sub(f"{MASK}%", message)
        return mask_counts(message)

    return cautions.with_columns(
        pl.Series("message", [masked(*row) for row in cautions.iter_rows()], pl.String)
    )


def mask_counts(text: str) -> str:
    """The text without its counts and, if it had any, without its percentages.

    Large counts go too: one may be hidden in a table, or lie just below a total.
    """
    masked = _COUNT.sub(lambda found: found["threshold"] or re.sub(_WHOLE, MASK, found[0]), text)
    return text if masked == text else _PERCENT.sub(f"{MASK}%", masked)
