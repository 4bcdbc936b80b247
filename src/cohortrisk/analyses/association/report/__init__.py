"""The report's part on associations."""

from cohortrisk.report.document import Section
from cohortrisk.report.part import Part

PART = Part(
    heading=lambda _, name: name,
    section=lambda _: Section("associations", "Associations", []),
    findings=lambda _: (),
    methods=lambda *_: {},
)
