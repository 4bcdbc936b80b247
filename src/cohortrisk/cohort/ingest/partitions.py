"""Typed rows, divided by id so that only a range or two of people are in memory at a time."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from pathlib import Path

import polars as pl

from cohortrisk.cohort.ingest.runs import over_runs
from cohortrisk.cohort.ingest.sources import ALL_ROWS, ID, STARTS, Share, Source

Typed = dict[Source, pl.DataFrame]
Held = dict[Path, pl.DataFrame]
"""Rows that stay in memory, by the file that they would have been written to."""
_IN_MEMORY = 2
"""Partitions: the one that is being assembled, and the next."""

_ID_ORDER = pl.concat_str(pl.col(ID).str.len_bytes().cast(pl.String).str.zfill(6), pl.col(ID))
"""Sorts as the cohort numbers people: by the id's length and then as text."""


def deal(
    sources: Sequence[Source],
    people: Sequence[Source],
    count: int,
    folder: Path,
    share: Share = ALL_ROWS,
    held: Held | None = None,
) -> Iterator[Path]:
    """Write a share of each source's typed rows to files, in order: BOUNDS/PARTITION/SOURCE/BATCH.arrow.

    The `count` partitions are successive ranges of ids, with about as many of `people` in each. Rows with no
    id go to the first. `held` is given the whole batches of the partitions that are needed first.
    """
    bounds = _bounds(people, count)
    folder /= _digest(bounds.to_list())
    for name, source in _named(sources).items():
        for number, batch in enumerate(source.batches(share)):
            for partition, rows in _pieces(batch, bounds):
                path = folder / str(partition) / name / f"{number}.arrow"
                # Part of a batch would keep all of it in memory.
                if held is not None and partition < _IN_MEMORY and rows.height == batch.height:
                    held[path] = rows
                else:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    rows.write_ipc(path, compression="lz4")
                yield path


def gathered(
    sources: Sequence[Source], count: int, dealt: Sequence[Path], held: Held | None = None
) -> Iterator[Typed]:
    """Each partition's rows, from the files of `deal` for every share in turn.

    With `held`, the files are this process's own, and each is removed once it is read.
    """
    if len({path.parents[2].name for path in dealt}) > 1:
        raise ValueError("The shares were not divided at the same ids, so a person's rows could be parted.")
    named = _named(sources)
    files = [{name: list[Path]() for name in named} for _ in range(count)]
    for path in dealt:
        files[int(path.parents[1].name)][path.parent.name].append(path)

    def load(own: dict[str, list[Path]]) -> Typed:
        return {
            source: source.whole(_read(path, held) for path in own[name]) for name, source in named.items()
        }

    # Assembling a partition takes little more than one core, so the next is loaded meanwhile.
    with ThreadPoolExecutor(1) as background:
        loading = [background.submit(load, files[0])]
        for following in files[1:]:
            loading.append(background.submit(load, following))
            yield loading.pop(0).result()
        yield loading.pop().result()


def _named(sources: Sequence[Source]) -> dict[str, Source]:
    """A name follows from what the columns hold, so no process takes another's rows for what they are not."""
    return {f"{number}-{_digest(source.contents())}": source for number, source in enumerate(sources)}


def _digest(texts: object) -> str:
    return sha256(repr(texts).encode()).hexdigest()[:16]


def _bounds(people: Sequence[Source], count: int) -> pl.Series:
    """The first id of each partition but the first."""
    ids = pl.concat([pl.DataFrame(schema={ID: pl.String}), *(source.some_ids() for source in people)])
    sample = ids.select(_ID_ORDER.unique().sort()).to_series()
    return (
        sample.gather([len(sample) * index // count for index in range(1, count)]) if len(sample) else sample
    )


def _pieces(batch: pl.DataFrame, bounds: pl.Series) -> Iterator[tuple[int, pl.DataFrame]]:
    """Each partition's rows. Files are mostly in order of id, which saves a copy."""
    ids = batch[ID].filter(batch[STARTS]).to_frame().select(_ID_ORDER.fill_null("")).to_series()
    partitions = bounds.search_sorted(ids, side="right")
    if partitions.n_unique() == 1:
        yield partitions[0], batch
        return
    by_row = over_runs(partitions, batch[STARTS])
    if not partitions.is_sorted():
        order = pl.DataFrame({"to": by_row}).select(pl.arg_sort_by("to", maintain_order=True)).to_series()
        batch, by_row = batch[order], by_row[order]
    start = 0
    for length, partition in by_row.rle().struct.unnest().rows():
        yield partition, batch.slice(start, length)
        start += length


def _read(path: Path, held: Held | None) -> pl.DataFrame:
    if held and path in held:
        return held.pop(path)
    with path.open("rb") as file:
        rows = pl.read_ipc(file)
    if held is not None:
        path.unlink()
    return rows
