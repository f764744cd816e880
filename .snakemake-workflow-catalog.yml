usage:
  software-stack-deployment:
    conda: false # the Snakefile imports windrel, so all jobs run in the active environment
    apptainer: false
    apptainer+conda: false
  report: true
