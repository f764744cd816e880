"""NASA POWER, which needs no account."""
