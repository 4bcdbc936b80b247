"""What the report says of rates."""

from cohortrisk.analyses.rates.report.findings import findings
from cohortrisk.analyses.rates.report.methods import methods
from cohortrisk.analyses.rates.report.section import rates_section
from cohortrisk.report.part import Part
from cohortrisk.report.study import Study

PART = Part(Study.outcome, rates_section, findings, methods, checklist="strobe")
