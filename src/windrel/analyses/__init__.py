"""Analyses of one site: each turns a record and its models into tidy tables."""
