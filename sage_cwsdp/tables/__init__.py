"""Published bounds, stored results, sweeps over many cells, and their presentation."""
