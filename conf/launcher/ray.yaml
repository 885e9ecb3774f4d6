# @package _global_
# A local Ray instance, or the cluster at hydra.launcher.ray.init.address.
defaults:
  - override /hydra/launcher: ray
