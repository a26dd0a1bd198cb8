"""From layers to decisions: reports on single places, and screening for candidate sites."""
