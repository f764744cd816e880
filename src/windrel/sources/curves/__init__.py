"""Power curves, from the files that people have."""
