"""The atlas of provinces and the script that builds it: ``python -m boundaries.build``."""
