"""Scrapes from a process of its own, so that they do not disturb the benchmark's clock."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.request import urlopen


@contextmanager
def scraping(url: str, pause: float) -> Iterator[list[float]]:
    """Afterwards the list holds the seconds that each scrape took."""
    took: list[float] = []
    command = [sys.executable, __file__, f"{url}/metrics", str(pause)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as scraper:
        try:
            yield took
        finally:
            assert scraper.poll() is None, "a scrape failed"
            scraper.terminate()
        took += map(float, scraper.stdout)


if __name__ == "__main__":
    end = time.monotonic() + 900
    while (start := time.monotonic()) < end:
        with urlopen(sys.argv[1], timeout=30) as response:
            response.read()
        print(time.monotonic() - start, flush=True)
        time.sleep(float(sys.argv[2]))
