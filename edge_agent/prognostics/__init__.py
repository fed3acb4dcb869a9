"""Forecasts of remaining life, and the models that make them. Mathematics only."""
