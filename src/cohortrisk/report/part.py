"""What an analysis gives the report. Its `report` package has one of these, called PART."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from cohortrisk.analyses import analysis_named
from cohortrisk.report.document import Item, Section
from cohortrisk.report.references import References

if TYPE_CHECKING:
    from cohortrisk.report.study import Study

Paragraphs = dict[str, Iterable[str]]
"""Sentences of the methods, by the bold words that open their paragraph. Analyses may share a paragraph."""


def _no_lines(study: "Study") -> Iterable[str]:
    return ()


def _no_labels(study: "Study") -> Mapping[str, str]:
    return {}


@dataclass(frozen=True)
class Part:
    """Each function is called only if the config has the analysis. None of them computes a statistic."""

    heading: Callable[["Study", str], str]
    """For one entry, from the `name` that it has in the flow."""
    section: Callable[["Study"], Section]
    findings: Callable[["Study"], Iterable[Item]]
    """Its sentences in the report's opening."""
    methods: Callable[["Study", References], Paragraphs]
    summary: Callable[["Study"], Iterable[str]] = _no_lines
    """Its lines in the terminal at the end of a run."""
    checklist: Literal["strobe", "tripod"] | None = None
    """The reporting guideline that applies: STROBE for cohort studies, or TRIPOD+AI for prediction models."""
    measures: Callable[["Study"], Mapping[str, str]] = _no_labels
    """The labels of the measures that it makes for itself, which its flow and cautions may name."""


def part_of(analysis: str) -> Part:
    part: Part = analysis_named(analysis).module("report").PART
    return part
