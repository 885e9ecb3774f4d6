# @package _global_
# For an encoder with adapters, whose own rate is encoder.learning_rate.
network: {size: 192, arc_size: 128, tag_size: 160, dropout: 0.15}
train:
  epochs: 5
  batch_tokens: 1000
  optimizer: muon
  learning_rate: 2e-3
  graft: 0
