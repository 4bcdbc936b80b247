"""Taking the counts out of cautions, checks and notes."""

import polars as pl

from cohortrisk.messages import MASK, Message, Part, Sensitive, Share, Value
from cohortrisk.results.declaration import MESSAGES


def mask_messages(frame: pl.DataFrame, min_count: int) -> pl.DataFrame:
    """The table with every message masked, both as text and in its parts."""
    for column, parts in MESSAGES.items():
        if parts in frame.columns and frame[parts].count():
            stored = frame[parts].drop_nulls().unique()
            safe = {one: masked(Message.from_json(one), min_count) for one in stored}
            texts = pl.col(parts).replace({one: message.text for one, message in safe.items()})
            frame = frame.with_columns(
                pl.coalesce(texts, column).alias(column),
                pl.col(parts).replace({one: message.to_json() for one, message in safe.items()}),
            )
    return frame


def masked(message: Message, min_count: int) -> Message:
    """Large counts go too: one may be hidden in a table, or lie just below a total.

    A percentage goes where 1% of the whole is a small count.
    """

    def safe(value: Value) -> Part:
        if isinstance(value, Sensitive):
            return MASK
        if isinstance(value, Share) and value.count < value.whole < 100 * min_count:
            return f"{MASK}% of {value.noun}"
        return value

    return message.replacing(safe)
