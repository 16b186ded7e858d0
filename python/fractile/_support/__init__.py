"""Errors, checks, files and records: what every other package uses."""
