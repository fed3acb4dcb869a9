"""One module for each policy kind, named after it, with `optimise(job, fitted) -> Optimum`."""
