"""What the report says of refits."""

from cohortrisk.analyses.refit.report.findings import findings
from cohortrisk.analyses.refit.report.methods import methods
from cohortrisk.analyses.refit.report.section import heading, refits_section
from cohortrisk.report.part import Part

PART = Part(heading, refits_section, findings, methods, checklist="tripod")
