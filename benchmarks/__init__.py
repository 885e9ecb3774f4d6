"""Speed and accuracy measurements: ``python -m benchmarks.NAME --help``."""
