"""Tables to a supernetwork and its route sets."""
