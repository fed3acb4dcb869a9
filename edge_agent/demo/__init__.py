"""Simulated pumps, an embedded broker and the real daemon, on loopback."""
