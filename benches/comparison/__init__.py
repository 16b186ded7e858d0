"""The parts of compare.py: problems, peers, timing, and one function for each row."""
