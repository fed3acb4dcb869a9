"""Readings, inspections, lives and alerts. Does no I/O and reads no clock."""
