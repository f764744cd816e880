"""The analyses, one folder each. registry.py lists them."""
