# @package _global_
# The english-large model, which is also the bundled model's teacher.
defaults:
  - override /data: english
  - override /encoder: roberta-adapters
  - override /train: adapters

run_dir: runs/english-large
encoder:
  revision: e2da8e2f811d1448a5b465c236feacd80ffbac7b
  layers_read: [4, 7, 10]
  rank: 48
train: {epochs: 5, dev_sentences: 3000}
