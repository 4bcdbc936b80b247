"""What the report says of validations."""

from cohortrisk.analyses.validation.report.findings import findings, summary
from cohortrisk.analyses.validation.report.labels import heading
from cohortrisk.analyses.validation.report.methods import methods
from cohortrisk.analyses.validation.report.section import validations_section
from cohortrisk.report.part import Part

PART = Part(heading, validations_section, findings, methods, summary, checklist="tripod")
