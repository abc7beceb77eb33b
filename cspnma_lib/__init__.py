"""Network meta-analysis by contrast-space projection."""

__version__ = "1.0.0"
