# @package _global_
# The bundled model, a student of english-large. data/models/english/README.md has the steps.
defaults:
  - override /data: english

run_dir: runs/english
encoder: {min_count: 4, dropout: 0.1, word_dropout: 0.1}
network: {dropout: 0.1}
distill:
  teacher: runs/english-large
  text: ${data.root}/english-text.txt
  input_format: tokens
  weight: 0.45
train:
  init: runs/english-large
  epochs: 7
  batch_tokens: 3000
  optimizer: muon
  learning_rate: 4e-3
  weight_decay: 0.1
  dev_sentences: 3000
