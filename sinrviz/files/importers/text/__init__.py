"""From bytes to text, JSON and XML, within the limits."""
