defaults:
  - compact_schema
