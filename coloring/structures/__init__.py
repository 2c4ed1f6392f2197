"""Data structures on dense integers, one a module, each usable and tested alone."""
