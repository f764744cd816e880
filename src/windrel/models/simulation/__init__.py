"""Compilation, random streams and vector instructions for the simulators."""
