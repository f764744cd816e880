"""The continuous-time Markov model."""
