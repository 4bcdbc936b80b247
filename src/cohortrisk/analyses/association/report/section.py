"""Associations: each one's tables and figures, and then those that share a measure side by side."""

from collections.abc import Iterator

from cohortrisk.analyses.association.report.comparison import comparisons
from cohortrisk.analyses.association.report.curves import model_curves, subgroup_curves
from cohortrisk.analyses.association.report.forest import association_forests
from cohortrisk.analyses.association.report.results import Results, person_years
from cohortrisk.analyses.association.report.supplement import coefficients_table, tests_table
from cohortrisk.analyses.association.report.tables import fraction_tables, main_tables, subgroup_tables
from cohortrisk.analyses.baseline.report.wording import free_of
from cohortrisk.report.document import Block, Item, Section, Table
from cohortrisk.report.sections.cautions import cautions_of
from cohortrisk.report.sections.characteristics import characteristics_table, length_of_follow_up
from cohortrisk.report.study import Study, anchor
from cohortrisk.wording import counted, counted_people


def associations_section(study: Study) -> Section:
    entries = [Results(study, name) for name in study.config.associations]
    return Section("associations", "Associations", [*map(_association, entries), *comparisons(entries)])


def _association(results: Results) -> Section:
    study, name = results.study, results.name
    blocks: list[Block] = [*_follow_up(results), cautions_of(study, "association", name)]
    if results.form:
        blocks += [
            *main_tables(results),
            *model_curves(results),
            *subgroup_tables(results),
            *association_forests(results),
            *subgroup_curves(results),
            *fraction_tables(results),
            tests_table(results),
            coefficients_table(results),
        ]
    return Section(anchor("association", name), results.title, [*blocks, _characteristics(results)])


def _follow_up(results: Results) -> Iterator[Item]:
    study, keys, total = results.study, results.keys, results.total()
    if total.get("people"):
        text = (
            f"{counted_people(total['people'])} had {counted(total['events'], 'event')} of "
            f"{study.outcomes([keys.outcome])}{free_of(study, keys)} in {person_years(total)} person-years."
        )
        sentences = [text, *length_of_follow_up(study, "association", results.name)]
        sentences += ["The person-years leave out the lag."] if keys.exposure.lag else []
        if study.rows("checks", check="periods_left_out", subject=f"associations.{results.name}"):
            sentences.append("Some periods are in no model and add no person-years. The data checks say why.")
        yield Item(" ".join(sentences))


def _characteristics(results: Results) -> Table:
    keys = results.keys
    made = {} if keys.exposure.summary == "latest" else {keys.exposure.name: (results.exposure, results.unit)}
    remarks = ["Values are those at baseline. A missing one may be measured later."] if keys.updated else []
    title = f"{results.title}: baseline characteristics"
    return characteristics_table(results.study, "association", results.name, title, *remarks, labels=made)
