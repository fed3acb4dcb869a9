"""The daemon: MQTT, the store, metrics, HTTP and the service loop."""
