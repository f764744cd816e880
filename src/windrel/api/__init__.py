"""The functions that `import windrel` offers, on top of the analyses and the workflow."""
