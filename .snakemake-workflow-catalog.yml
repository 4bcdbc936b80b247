usage:
  mandatory-flags:
    desc: >-
      The Snakefile imports the cohortrisk package, so install it beside Snakemake first (see the README).
      Every rule then runs in that environment, and no flag is needed.
    flags: ""
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
