# @package _global_
# submitit's local mode, which starts every job at once: a trial for launcher=slurm.
defaults:
  - override /hydra/launcher: submitit_local

hydra:
  launcher:
    timeout_min: 1440
