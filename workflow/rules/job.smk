# What the rules share. Each job makes one folder, named by a hash of its slice of the config, its inputs, the
# user's files and the code. So the rules need no `params`: any change asks for another folder.
# No job asks for this rule's own output. Priorities start long chains first.
rule job:
    output:
        directory(WORK / "job/{job}"),
    log:
        WORK / "logs/job/{job}.log",
    wildcard_constraints:
        job="[0-9a-f]+",
    threads: cores
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        f"{PYTHON} -m cohortrisk.pipeline job {{output:q}} 2>&1 | tee {{log:q}} >&2"
