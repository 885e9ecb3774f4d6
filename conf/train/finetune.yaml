# For a pretrained encoder, whose own rate is encoder.learning_rate.
epochs: 10
patience: 3
learning_rate: 2e-3
warmup: 0.06
weight_decay: 0.01
graft: 0
