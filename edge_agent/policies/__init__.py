"""Policies, which turn a forecast into a decision. Mathematics only."""
