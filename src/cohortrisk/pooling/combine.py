"""From results folders to the pooled tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from cohortrisk.analyses.validation.meta_analysis import POOLED, pooled_statistics
from cohortrisk.messages import sentences
from cohortrisk.pooling.differences import Difference, differences, differences_table, differing
from cohortrisk.pooling.folders import Folder, Results, read_folders
from cohortrisk.pooling.matching import match
from cohortrisk.pooling.rate_ratios import pooled_ratios
from cohortrisk.pooling.tables import POOLED_RATE_RATIOS, STUDIES
from cohortrisk.results import Tables, table, with_messages
from cohortrisk.results.declaration import ResultTable
from cohortrisk.wording import listed

_SUBJECTS = {
    "validation": "validation",
    "model": "model",
    "rates": "outcome",
    "classification": "classification",
}
"""The column of a pooled row that names each subject of a difference."""


@dataclass(frozen=True)
class Pool:
    studies: Sequence[Results]
    same: Mapping[str, str]
    differences: Sequence[Difference]
    tables: Tables
    outcomes: Mapping[str, Sequence[str]]
    """By validation, the names that the studies give its outcome."""
    cautions: pl.DataFrame


def combine(folders: Sequence[Folder] | Mapping[str, Folder], same: Mapping[str, str]) -> Pool:
    studies = read_folders(folders)
    matched = match(studies, same)
    found = differences(studies, matched)
    pooled, statistics = pooled_statistics(matched.validation)
    ratios, study_ratios = pooled_ratios(matched.ratios)
    tables = {
        "pooled": _with_notes(POOLED, pooled, statistics, studies, found),
        "study_validation": statistics,
        "pooled_rate_ratios": _with_notes(POOLED_RATE_RATIOS, ratios, study_ratios, studies, found),
        "study_rate_ratios": study_ratios,
        "differences": differences_table(found),
        "studies": table(STUDIES, list(map(_description, studies))),
    }
    named = matched.settings.filter(subject="validation", setting="outcome")
    outcomes = dict(named.group_by("name").agg(pl.col("value").unique(maintain_order=True)).rows())
    return Pool(studies, same, found, tables, outcomes, matched.cautions)


def _with_notes(
    declared: ResultTable,
    pooled: pl.DataFrame,
    parts: pl.DataFrame,
    studies: Sequence[Results],
    found: Sequence[Difference],
) -> pl.DataFrame:
    """Each row says how its own studies differ, and which have no such row, since it may be read alone."""
    keys = [name for name in (*declared.labels.split(), "horizon") if name in parts.columns]
    by_key = parts.partition_by(keys, as_dict=True)
    rows = []
    for row in map(with_messages, pooled.to_dicts()):
        own = by_key[tuple(row[key] for key in keys)]
        used = own.drop_nulls("weight")["study"].to_list()
        places = {"cohort": ""} | {subject: row[key] for subject, key in _SUBJECTS.items() if key in row}
        lists = {
            "The studies differ in {}.": differing(found, places, used),
            "The config of {} is unknown.": [
                r.study for r in studies if r.study in used and not r.provenance
            ],
            "There is no matching result from {}.": [r.study for r in studies if r.study not in own["study"]],
        }
        notes = (words.format(listed(names)) for words, names in lists.items() if names)
        rows.append(row | {"note": sentences(*notes, row["note"])})
    return table(declared, rows)


def _description(results: Results) -> dict[str, object]:
    if not results.provenance:
        return {"study": results.study}
    config = results.provenance.config
    return {
        "study": results.study,
        "title": config.title,
        "data_kind": config.kind_of_data,
        "release": results.provenance.versions.get("cohortrisk"),
        "hidden_below": config.report.min_count,
        "data_note": config.data_note,
    }
