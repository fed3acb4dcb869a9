"""Ways to cost the probability policy's thresholds, and to find the cheapest."""
