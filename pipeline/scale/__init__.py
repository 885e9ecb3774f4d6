"""Work that is larger than one process: corpora, Ray and sweeps."""
