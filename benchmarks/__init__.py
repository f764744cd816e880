"""Speed, scale and statistical quality. Run with `make bench`."""
