"""Nothing depends on the number of partitions, the size of a batch or the order of rows."""

import random
from dataclasses import replace

import polars as pl
import pytest
import yaml
from polars.testing import assert_frame_equal

from cohortrisk.cohort.ingest import sources
from cohortrisk.cohort.ingest.sources import Share
from cohortrisk.cohort.read import Reading, read_partitions
from cohortrisk.config.root import load_config
from cohortrisk.errors import InputError
from cohortrisk.results import stack, total
from tests.ingest.studies import assert_same, counts


def untidy(study, name):
    """Sixty people with the faults that do not stop a run."""
    draw = random.Random(1)
    people, exams, events = [], [], []
    for number in draw.sample(range(1, 3000), 60):
        person = name(number)
        if number % 13:
            people.append(f"{person},{draw.choice(['F', 'M', 'F', 'male', ''])},{draw.randint(30, 70)}")
        for year in draw.sample(range(13), draw.randint(0, 4)):
            exams.append(
                f"{person},{year},{draw.choice([120, 135, 150, 999, 'NA'])},{draw.randint(150, 300)}"
            )
        events += [
            f"{person},{draw.randint(-1, 12)},{draw.choice(['mi', 'death', 'gout'])}"
            for _ in range(draw.randint(0, 3))
        ]
    return study.write(
        people="\n".join(["id,sex,age", *people, ""]),
        exams="\n".join(["id,year,sbp,chol", *exams, ""]),
        events="\n".join(["id,year,event", *events, ""]),
    )


def in_partitions(study, count, parsed=()):
    """The partitions put together again, and the sum of their tables."""
    parts = list(read_partitions(load_config(study.config), count, study.folder / "scratch", parsed))
    assert len(parts) == count
    frames, first = {"people": [], "exams": [], "events": []}, 0
    for cohort, _ in parts:
        for name, found in frames.items():
            found.append(getattr(cohort, name).with_columns(pl.col("person") + first))
        first += cohort.people.height
    whole = {name: pl.concat(found) for name, found in frames.items()}
    whole["events"] = whole["events"].sort("outcome", "person")
    sizes = [cohort.people.height for cohort, _ in parts]
    return replace(parts[0][0], **whole), total(stack(tables for _, tables in parts)), sizes


@pytest.mark.parametrize(
    "name", [str, lambda number: f"{'Pé'[: number % 3]}{number}"], ids=["numbers", "text"]
)
def test_partitions_and_row_order_change_nothing(study, monkeypatch, name):
    cohort, tables, _ = in_partitions(untidy(study, name), 1)
    assert len(counts(tables)) > 10
    for stem in ("people", "exams", "events"):
        header, *rows = study.path(stem).read_text(encoding="utf-8").splitlines(keepends=True)
        study.write(**{stem: "".join([header, *random.Random(2).sample(rows, len(rows))])})
    monkeypatch.setattr(sources, "BATCH_ROWS", 40)
    for count in (1, 4):
        other, other_tables, sizes = in_partitions(study, count)
        assert_same(other, cohort, exact=True)
        assert min(sizes) > cohort.people.height / count / 2
        for table in tables:
            assert_frame_equal(other_tables[table], tables[table])
    assert not list(study.folder.rglob("*.arrow"))


def test_a_file_in_order_of_id_gives_the_same_from_batches_that_are_held_and_written(study, monkeypatch):
    untidy(study, str)
    header, *rows = study.path("exams").read_text().splitlines(keepends=True)
    study.write(exams="".join([header, *sorted(rows, key=lambda row: int(row.split(",")[0]))]))
    cohort, tables, _ = in_partitions(study, 1)
    monkeypatch.setattr(sources, "BATCH_ROWS", 7)
    held = {}
    dealt = Reading(load_config(study.config), study.folder / "own").parse(
        3, study.folder / "rows", held=held
    )
    assert 0 < len(held) < len(dealt)
    other, other_tables, _ = in_partitions(study, 3)
    assert_same(other, cohort, exact=True)
    assert_frame_equal(other_tables["checks"], tables["checks"])


def parsed_in_shares(study, count, shares):
    config, folder = load_config(study.config), study.folder
    return [
        path
        for share in range(shares)
        for path in Reading(config, folder / "own").parse(count, folder / str(share), Share(share, shares))
    ]


@pytest.mark.parametrize("shares", [2, 7])
@pytest.mark.parametrize("blank_row", [False, True], ids=["in place", "from a tidy copy"])
def test_files_parsed_in_shares_give_the_same_cohort(study, shares, blank_row):
    untidy(study, str)
    if blank_row:
        study.write(exams=study.path("exams").read_text().replace("NA", "NA,200\n\n1,20,NA", 1))
    cohort, tables, _ = in_partitions(study, 1)
    other, other_tables, _ = in_partitions(study, 3, parsed_in_shares(study, 3, shares))
    assert_same(other, cohort, exact=True)
    for table in tables:
        assert_frame_equal(other_tables[table], tables[table])


def test_an_error_names_the_same_rows_when_parsed_in_more_shares_than_there_are_rows(study):
    study.add("exams", "10,0,high,180\n,3,120,200\n1,2,low,200")
    with pytest.raises(InputError) as raised:
        in_partitions(study, 2, parsed_in_shares(study, 2, 12))
    assert str(raised.value) == study.error()


def test_rows_parsed_for_other_columns_are_never_used(study):
    parsed = parsed_in_shares(study, 2, 2)
    content = yaml.safe_load(study.config.read_text())
    content["exams"]["measures"] = dict(reversed(content["exams"]["measures"].items()))
    study.config.write_text(yaml.safe_dump(content, sort_keys=False))
    with pytest.raises(KeyError):
        in_partitions(study, 2, parsed)


def test_shares_that_were_divided_at_other_ids_are_never_joined(study):
    first = [path for path in parsed_in_shares(study, 2, 2) if path.is_relative_to(study.folder / "0")]
    other = Reading(load_config(study.config), study.folder / "own").parse(3, study.folder / "1", Share(1, 2))
    with pytest.raises(ValueError, match="not divided at the same ids"):
        in_partitions(study, 3, first + other)


def test_more_partitions_than_people(study):
    cohort, tables, sizes = in_partitions(study, 5)
    assert sorted(sizes) == [0, 0, 1, 1, 1]
    assert_same(cohort, study.cohort(), exact=True)
    assert tables["checks"].is_empty()


def test_the_error_is_the_same_in_partitions(study):
    study.add("exams", "10,0,high,180\n,3,120,200\n1,2,low,200").add("people", "2,F,60")
    with pytest.raises(InputError) as raised:
        in_partitions(study, 3)
    assert str(raised.value) == study.error()
    assert str(raised.value).startswith("there are 4 problems.")


def test_a_unit_is_judged_on_the_whole_cohort(study):
    """The last partition's only value is too low for mg/dL."""
    assert counts(in_partitions(study.edit("exams", "110,180", "110,5"), 3)[1]) == {
        ("implausible_value", "total_cholesterol"): 1
    }
