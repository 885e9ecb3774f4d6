defaults:
  - transformer_schema

name: sentence-transformers/all-MiniLM-L6-v2
learning_rate: 2.5e-4
