# snakemake --cores 2 [--configfile CONFIG] [--config out=DIR] [RESULT ...]


include: "workflow/Snakefile"


if workflow.modifier.is_main_snakefile():
    workflow.default_target = "all"  # An included file's own default does not count.
