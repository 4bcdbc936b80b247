# Every rule but the default target, which Snakemake takes only from the Snakefile that it is given.

from snakemake.utils import min_version

from cohortrisk.pipeline.rule_check import check_rules

min_version("9.27")


include: "common.smk"
include: "job.smk"
include: "cohort.smk"
include: "analyses.smk"
include: "report.smk"
include: "results.smk"
include: "derived_tables.smk"


if workflow.modifier.is_main_snakefile():
    check_rules(workflow, PLAN, Workspace(WORK.absolute().parent))
