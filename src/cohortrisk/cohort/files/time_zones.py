"""R's POSIXct times, which are seconds since 1970 in UTC, as the local times that R shows."""

import io
import re
import struct
from datetime import datetime
from zoneinfo import ZoneInfo

import polars as pl

from cohortrisk.cohort.files.table import Note

_DAY = 86_400
_NAME = r"(?:[A-Za-z]{3,}|<[-+\w]{3,}>)"
_OFFSET = r"[-+]?\d{1,2}(?::\d{1,2}){0,2}"
_POSIX = re.compile(rf"(?P<standard>{_NAME}{_OFFSET})(?:(?P<summer>{_NAME}(?:{_OFFSET})?)(?P<rules>,.+)?)?")
_DEFAULT_RULES = ",M3.2.0,M11.1.0"
"""When summer time starts and ends in a POSIX zone that does not say: as in the United States."""
_YEARS = (-60_000_000_000, 250_000_000_000)
"""In seconds: about the years that Python's dates can hold."""


def local_times(seconds: pl.Series, zone: str, header: str) -> tuple[pl.Series, Note | None]:
    """Datetimes with no zone, and what was assumed to get them."""
    if not zone:
        return _without_zone(seconds, header)
    try:
        named = re.sub(r"^:?(?:posix/|right/)?", "", zone)
        moments = _moments(seconds).dt.replace_time_zone("UTC").dt.convert_time_zone(named)
        return moments.dt.replace_time_zone(None), None
    except pl.exceptions.PolarsError:
        pass
    if (rule := _posix_zone(zone)) is None:
        return _moments(seconds), _assumed(
            f"'{header}' has the unknown time zone '{zone}', so UTC was used, as in R."
        )
    return _moments(seconds + _offsets(seconds, rule)), _assumed(
        f"'{header}' has the time zone '{zone}', whose hours were counted west of Greenwich, as in R."
    )


def _moments(seconds: pl.Series) -> pl.Series:
    return (seconds * 1000).round().cast(pl.Int64, strict=False).cast(pl.Datetime("ms"))


def _assumed(message: str) -> Note:
    return Note("time_zone_assumed", 1, message)


def _without_zone(seconds: pl.Series, header: str) -> tuple[pl.Series, Note]:
    """Dates that were made in some zone share one time of day, or two or three with summer time."""
    # New Zealand's summer midnight is at 11:00 UTC of the day before, and Hawaii's at 10:00 of the same day.
    shifted = seconds + 13.5 * 3600
    times = (shifted % _DAY).drop_nans().drop_nulls().unique().sort()
    if len(times) > 3 or (len(times) > 1 and times[-1] - times[0] > 2 * 3600):
        return _moments(seconds), _assumed(f"'{header}' has no time zone, so UTC was used.")
    message = f"'{header}' has no time zone, so its times were taken to be local midnights."
    return _moments(shifted).dt.truncate("1d"), _assumed(message)


def _posix_zone(zone: str) -> ZoneInfo | None:
    """A zone such as GMT+2 or CET-1CEST. Python reads these only as the last line of a TZif file."""
    if (parts := _POSIX.fullmatch(zone)) is None:
        return None
    if parts["summer"] and not parts["rules"]:
        zone += _DEFAULT_RULES
    no_transitions = (
        b"TZif2" + struct.pack(">15x6l", 0, 0, 0, 0, 1, 4) + struct.pack(">l2B", 0, 0, 0) + b"UTC\0"
    )
    try:
        return ZoneInfo.from_file(io.BytesIO(no_transitions * 2 + f"\n{zone}\n".encode()))
    except ValueError:
        return None


def _offsets(seconds: pl.Series, zone: ZoneInfo) -> pl.Series:
    """Seconds ahead of UTC. They are looked up once for each day, but for days on which the clocks change."""

    def at(moments: pl.Series) -> pl.Series:
        distinct = moments.drop_nulls().unique()
        found = [zone.utcoffset(datetime.fromtimestamp(moment, zone)) for moment in distinct]
        ahead = pl.Series(found, dtype=pl.Duration("ms")).dt.total_seconds()
        return moments.replace_strict(distinct, ahead, default=None, return_dtype=pl.Int64)

    whole = seconds.floor().cast(pl.Int64, strict=False).clip(*_YEARS)
    days = whole // _DAY * _DAY
    return at(whole.zip_with((at(days) != at(days + _DAY)).fill_null(False), days))
