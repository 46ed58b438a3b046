"""Draw a wireless network, run SINR algorithms on it, and step through every slot."""
