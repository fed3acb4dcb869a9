import time


def until(condition, seconds=30.0, what=None):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting: {what() if what else condition}"
        time.sleep(0.02)
    return value
