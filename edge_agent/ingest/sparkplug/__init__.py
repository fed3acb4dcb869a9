"""Sparkplug B. Imported only where a source uses it."""
