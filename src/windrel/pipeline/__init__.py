"""The jobs of a run, as plain functions from files to files."""
