# cohortrisk: exam records -> cohort -> rates, refits and validations -> report. See docs/snakemake.md.
#
# snakemake [RESULT ...] --cores 2 [--configfile CONFIG] [--config out=DIR]


include: "workflow/rules/all.smk"


rule all:
    default_target: True
    input:
        PUBLISHED,
