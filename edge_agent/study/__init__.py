"""The offline side: histories, fitting, optimising, backtests and reports."""
