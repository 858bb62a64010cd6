"""Each module here lists its comparisons in `JOBS`. See `benchmarks.frame`."""
