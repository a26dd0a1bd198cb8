"""What a person reads: reports for the terminal and the browser."""
