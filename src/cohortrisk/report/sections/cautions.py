"""Cautions: the weighty ones at the top of the report, and each analysis's own in its section."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from cohortrisk.report.document import Item, Items, Section
from cohortrisk.report.study import Place, Study
from cohortrisk.wording import in_sentence, listed

_LEADS = {
    "fit_failed": "Failed fit.",
    "few_events": "Few events.",
    "heavy_censoring": "Heavy censoring.",
    "censoring_by_risk": "Censoring depends on risk.",
    "rescaled_horizon": "Rescaled horizon.",
    "out_of_range": "Out of range.",
    "assumed_input": "Missing input.",
    "later_baseline": "Later baseline.",
    "outcome_differs": "Outcome.",
    "conventions_differ": "Conventions differ.",
    "model_caveat": "Note.",
    "other": "Note.",
}
_LONGEST = 160
"""A longer list of missing inputs is left to the analysis's own section."""


def cautions_of(study: Study, analysis: str, name: str) -> Items:
    rows = study.rows("cautions", analysis=analysis, name=name)
    shown = [row for row in rows if row["_shown_in"] != "model_notes"]
    return Items([Item(row["message"], _LEADS[row["kind"]]) for row in shown], warning=True)


def model_notes(study: Study, analysis: str, name: str) -> Items:
    """Each model's caveats, and what it did with the values of a few people, as one paragraph."""
    notes: dict[str, list[str]] = defaultdict(list)
    for row in study.rows("cautions", analysis=analysis, name=name, _shown_in="model_notes"):
        notes[row["_model"]].append(row["_brief"])
    return Items(
        [Item(" ".join(texts), f"{study.model(model)}.") for model, texts in notes.items()], small=True
    )


def with_all_cautions(section: Section, study: Study, analysis: str) -> Section:
    """An analysis's section, closing with any of its cautions that it did not place itself."""
    placed = " ".join(_texts(section))
    left = [
        Item(row["message"], _LEADS[row["kind"]])
        for row in study.rows("cautions", analysis=analysis)
        if row["_brief" if row["_shown_in"] == "model_notes" else "message"] not in placed
    ]
    return replace(section, blocks=[*section.blocks, Items(left, warning=True)])


def _texts(section: Section) -> Iterator[str]:
    yield from (item.text for item in section.paragraphs())
    for inner in section.sections:
        yield from _texts(inner)


def weighty_cautions(study: Study) -> list[Item]:
    """A message that several analyses share is given once."""
    items = []
    for kind, lead in _LEADS.items():
        places: dict[str, list[Place]] = defaultdict(list)
        for analysis, name, message in _summaries(study, kind):
            places[message].append((analysis, name))
        items += [Item(text, lead, aside=f"In {study.places(where)}.") for text, where in places.items()]
    return items


def _summaries(study: Study, kind: str) -> Iterator[tuple[str, str, str]]:
    """Each analysis's weighty messages of a kind, with one for all the inputs that a model lacked."""
    lacked: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for row in study.rows("cautions", kind=kind, _shown_in="opening"):
        if row["_mostly_lacking"] is not None:
            lacked[row["analysis"], row["name"], row["_model"]] += row["_mostly_lacking"]
        elif row["_model"] is None and row["_brief"] and len(row["message"]) > _LONGEST:
            yield row["analysis"], row["name"], row["_brief"]
        else:
            yield row["analysis"], row["name"], row["message"]
    for (analysis, name, model), inputs in lacked.items():
        how = "with some inputs at a population mean or left out"
        if study.row("models", model=model).get("_without_input") == "equation":
            how = "by its own rule for a missing value, where an optional input was unknown"
        message = f"“{study.model(model)}” was scored {how}."
        if inputs:
            names = listed(in_sentence(study.factor(one)) for one in dict.fromkeys(inputs))
            message += f" For half of people or more, that holds for {names}."
        yield analysis, name, message
