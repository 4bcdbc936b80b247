"""What the report says of associations."""

from cohortrisk.analyses.association.report.findings import findings, summary
from cohortrisk.analyses.association.report.labels import heading, summarised_measures
from cohortrisk.analyses.association.report.methods import methods
from cohortrisk.analyses.association.report.section import associations_section
from cohortrisk.report.part import Part

PART = Part(heading, associations_section, findings, methods, summary, "strobe", summarised_measures)
