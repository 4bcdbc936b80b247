"""What the report says of populations."""

from cohortrisk.analyses.population.report.findings import findings
from cohortrisk.analyses.population.report.methods import methods
from cohortrisk.analyses.population.report.section import heading, populations_section
from cohortrisk.report.part import Part

PART = Part(heading, populations_section, findings, methods)
