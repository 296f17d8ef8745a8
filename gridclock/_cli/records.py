"""Commands: failure data from outage records."""
