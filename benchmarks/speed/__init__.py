"""The real daemon through Mosquitto, beside its peers. Each part yields rows of a table."""

from collections.abc import Iterator

from benchmarks.harness import ROOT

Rows = Iterator[tuple[str, str]]
PEERS = ROOT / "benchmarks" / ".peers" / "bin"
