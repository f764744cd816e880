"""NASA POWER's own hourly speeds, which it derives from MERRA-2."""
