# @package _global_
# Biomedical English, with the compact encoder.
defaults:
  - override /data: craft

run_dir: runs/craft
train: {epochs: 27}
