# snakemake --profile workflow/profiles/slurm --config studies=my/study.yaml
# Each rule states its own memory, time and threads, which grow on a retry. See docs/cluster.md.
executor: slurm
jobs: 200
retries: 2
latency-wait: 60
cores: 2 # the most that a group of short jobs asks for
local-cores: 2

# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition

# Short jobs share a submission.
groups:
  compute_speeds: prepare
  restore_ten_minute: prepare
  find_status: prepare
  count_stops: prepare
  discretise: prepare
  estimate_generators: prepare
  evaluate_indicators: prepare
  check_assumption: prepare
  fit_semi_markov: prepare
