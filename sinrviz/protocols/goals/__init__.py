"""The goals of the paper's algorithms. They judge by the geometry, never by the nodes' beliefs."""
