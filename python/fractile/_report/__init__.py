"""The page behind ``result.report``."""
