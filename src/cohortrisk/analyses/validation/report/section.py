"""Validations: what each one's section holds, in order."""

from cohortrisk.analyses.baseline.report.wording import basis
from cohortrisk.analyses.validation.report.anderson import anderson_tables
from cohortrisk.analyses.validation.report.classification import improvements, reclassification, thresholds
from cohortrisk.analyses.validation.report.comparisons import differences, optimism, published, recalibrations
from cohortrisk.analyses.validation.report.figures import validation_figures
from cohortrisk.analyses.validation.report.performance import ValidationTables
from cohortrisk.analyses.validation.report.pooled import pooled_blocks
from cohortrisk.report.cells import (
    count,
)
from cohortrisk.report.document import Block, Item, Section
from cohortrisk.report.sections.cautions import cautions_of, model_notes
from cohortrisk.report.sections.characteristics import characteristics_table, length_of_follow_up
from cohortrisk.report.study import Study, anchor
from cohortrisk.wording import in_sentence, listed, years


def validations_section(study: Study) -> Section:
    return Section(
        "validations",
        "Validation",
        [_section(ValidationTables(study, name)) for name in study.config.validations],
    )


def _section(tables: ValidationTables) -> Section:
    study, name = tables.study, tables.name
    blocks: list[Block] = [
        Item(_introduction(tables), aside=f"In the config and the CSV files this is {name}."),
        cautions_of(study, "validation", name),
        tables.main(),
        tables.by_model("risks", "expected and observed risk", supplementary=False),
        model_notes(study, "validation", name),
        *published(tables),
        *validation_figures(study, name, tables.title, tables.models),
        *thresholds(tables),
        *pooled_blocks(
            study.rows("pooled", validation=name),
            study.rows("_sites", validation=name),
            name,
            tables.title,
            study.model,
        ),
        optimism(tables),
        recalibrations(tables),
        tables.by_model("accuracy", "concordance and overall accuracy"),
        tables.by_model("calibration", "calibration error and tests"),
        differences(tables),
        improvements(tables),
        reclassification(tables),
        tables.by_group(),
        tables.risk_groups("deciles", "", ["all"]),
        tables.risk_groups("deciles-sex", " and sex", tables.sexes),
        *anderson_tables(study, name, tables.title),
        characteristics_table(study, "validation", name, f"{tables.title}: baseline characteristics"),
    ]
    return Section(anchor("validation", name), tables.title, blocks)


def _introduction(tables: ValidationTables) -> str:
    study, given = tables.study, tables.given
    text = f"The outcome is {in_sentence(study.outcome(given.outcome))} within {years(given.horizon)}"
    free_of = [in_sentence(study.outcome(name)) for name in given.free_of if name != given.outcome]
    text += f", in people also free of {listed(free_of)} at baseline." if free_of else "."
    counts = study.row("validation", validation=tables.name, group="all")
    if counts.get("people"):
        text += (
            f" Every model is scored on the same {count(counts, 'people')} people, of whom "
            f"{count(counts, 'events')} had the event."
        )
    place = "validation", tables.name
    return " ".join([text, *length_of_follow_up(study, *place), *basis(study, *place)])
