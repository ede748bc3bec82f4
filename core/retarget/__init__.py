"""Put one body's motion on another."""
