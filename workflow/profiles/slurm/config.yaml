# windrel run study.yaml -- --profile FOLDER, or snakemake --profile FOLDER. See docs/cluster.md.
# Each rule asks for the memory and the time that its record and settings need, and more on a retry.
executor: slurm
jobs: 40 # submitted at a time, since many clusters allow a user only 50 or 100
retries: 2
latency-wait: 60
cores: 2
local-cores: 2
slurm-init-seconds-before-status-checks: 10

# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition

# The partition's limits, in MB and minutes. No request passes them, so no retry is refused.
# resources:
#   mem_mb: 64000
#   runtime: 720

# Set no `groups`. With them, version 2.8.0 of the SLURM plugin hangs on a wrong account, and
# Snakemake 9.27 drops the reason for which sbatch refused a job.
