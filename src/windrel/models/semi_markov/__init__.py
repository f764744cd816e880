"""The discrete-time models."""
