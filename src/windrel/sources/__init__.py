"""Where wind records come from."""
