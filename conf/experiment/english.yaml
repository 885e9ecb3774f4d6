# @package _global_
# A compact student of english-large. `python -m tools.english_text` makes its text.
defaults:
  - override /data: english

run_dir: runs/english
encoder: {layers: 3, min_count: 10, dropout: 0.05, word_dropout: 0.06}
network: {dropout: 0.05}
distill:
  teacher: english-large
  text: ${data.root}/english-text.txt
  input_format: tokens
  plain: 0.35
  weight: 0.25
train:
  epochs: 10
  batch_tokens: 4000
  optimizer: muon
  learning_rate: 4e-3
  weight_decay: 0.05
  graft: 0.3
  dev_sentences: 3000
