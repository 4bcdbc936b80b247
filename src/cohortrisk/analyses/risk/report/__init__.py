"""What the report says of risks."""

from cohortrisk.analyses.risk.report.findings import findings
from cohortrisk.analyses.risk.report.labels import heading
from cohortrisk.analyses.risk.report.methods import methods
from cohortrisk.analyses.risk.report.section import risks_section
from cohortrisk.report.part import Part

PART = Part(heading, risks_section, findings, methods, checklist="strobe")
