"""One module for each model kind, named after it, with `fit(job) -> Fitted`."""
