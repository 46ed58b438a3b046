"""Work out what the rows and columns of a table mean, and build a network from them."""
