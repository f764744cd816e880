"""Downloading hourly 50 m wind from NASA into a shared cache."""
