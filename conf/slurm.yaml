# Resources for --cmd "asrboost run-slurm --config conf/slurm.yaml". The steps ask for the CPUs themselves.
run-slurm:
  mem: 4G
  retries: 1
  # partition: cpu
  # time: "12:00:00"
  # sbatch: [--account=speech, --qos=normal]
