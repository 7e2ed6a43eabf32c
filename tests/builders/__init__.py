"""Writers of small device files, from the formats' descriptions, for tests and benchmarks."""
