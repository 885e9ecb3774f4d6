# @package _global_
# Processes on this machine; hydra.launcher.n_jobs limits them.
defaults:
  - override /hydra/launcher: joblib
