"""Memory over a million readings, with scrapes going on: `python -m benchmarks.soak`."""

from benchmarks.harness import Sender, account, packets, plant
from benchmarks.scraper import scraping
from benchmarks.speed.throughput import stream
from tests.support.waiting import until

ASSETS, STEP = 1000, 100_000


def main() -> None:
    with plant(max_readings=300_000) as (broker, daemon), Sender(broker.port) as sender:
        daemon.start()
        with scraping(daemon.url, 0.5) as scrapes:
            for done in range(STEP, 10 * STEP + 1, STEP):
                sender.send(packets(stream(ASSETS, done - STEP, STEP)))
                until(lambda n=done: daemon.metric("readings_total", outcome="accepted") == n, 120)
                memory = account(daemon.process.pid, "status", "VmRSS") / 1024
                size = sum(file.stat().st_size for file in daemon.state.iterdir()) / 2**20
                print(f"{done:>9,} readings: {memory:.1f} MiB in memory, {size:.0f} MiB on disk")
    print(f"{len(scrapes)} scrapes")


if __name__ == "__main__":
    main()
