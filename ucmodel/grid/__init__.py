"""The arithmetic of a DC network: flows, shift factors, and the search for broken limits."""
