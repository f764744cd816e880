"""Markov and semi-Markov models of a sequence of states."""
