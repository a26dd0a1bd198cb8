"""From observations to station tables: records, quality control, fitting, and the tables themselves."""
