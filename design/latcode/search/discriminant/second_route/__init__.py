"""A second opinion on a certificate, for `verify --independent`. Read `recheck.py` first."""
