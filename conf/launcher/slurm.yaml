# @package _global_
# A Slurm job array, through submitit. Not run by us.
defaults:
  - override /hydra/launcher: submitit_slurm

hydra:
  launcher:
    timeout_min: 1440
    cpus_per_task: 2
    mem_gb: 8
    max_num_timeout: 3  # a requeued job goes on from its checkpoint
