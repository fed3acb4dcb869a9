"""The bundle: the file format between the offline side and the gateway."""

from edge_agent.bundle.bundle import Bundle
from edge_agent.bundle.folder import load_bundle, write_bundle
from edge_agent.bundle.manifest import Limit, Manifest

__all__ = ["Bundle", "Limit", "Manifest", "load_bundle", "write_bundle"]
