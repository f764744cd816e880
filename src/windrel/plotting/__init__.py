"""How figures and charts look, and which of them a study can choose."""
