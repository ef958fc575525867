"""Reads a clinic's own table of scores, as one series for each patient, arm and scale."""
