usage:
  software-stack-deployment:
    conda: true # the Snakefile imports windrel, so that must be installed beside Snakemake
    apptainer: false
    apptainer+conda: false
  report: true
