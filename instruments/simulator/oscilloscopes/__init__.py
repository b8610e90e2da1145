"""Simulated oscilloscopes: one front end, and a module for each maker's words and ways."""
