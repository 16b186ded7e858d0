"""One problem over many cases."""
