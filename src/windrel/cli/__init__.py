"""The `windrel` command."""
