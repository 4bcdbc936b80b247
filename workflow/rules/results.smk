# Each result as a target, and as an input for your own rules. `publish` writes them all together, so these
# rules only confirm that the file is there. `update` keeps Snakemake from deleting it first.
#
# A missing input does not make Snakemake redo an output that exists. So `outdated` is written anew whenever the
# results are not those of this plan.


rule result_table:
    input:
        published=PUBLISHED,
        outdated=WORK / OUT.outdated.name,
    output:
        update(OUT.out / "tables/{name}.csv"),
    log:
        WORK / "logs/result/tables/{name}.log",
    localrule: True
    shell:
        f"{PYTHON} -m cohortrisk.pipeline result {{output:q}} 2>&1 | tee {{log:q}} >&2"


use rule result_table as result_figure with:
    output:
        update(OUT.out / "figures/{name}.{format,svg|png}"),
    log:
        WORK / "logs/result/figures/{name}.{format}.log",


use rule result_table as result_model with:
    output:
        update(OUT.out / "models/{name}.yaml"),
    log:
        WORK / "logs/result/models/{name}.log",


use rule result_table as result_document with:
    output:
        update(OUT.out / "{name}"),
    log:
        WORK / "logs/result/{name}.log",
    wildcard_constraints:
        name=r"report\.html|report\.docx|tables\.xlsx|provenance\.json",


use rule result_table as result_records with:
    output:
        update(OUT.out / "{folder}/{name}.parquet"),
    log:
        WORK / "logs/result/{folder}/{name}.log",
    wildcard_constraints:
        folder="|".join(analysis.records for analysis in ANALYSES if analysis.records),
