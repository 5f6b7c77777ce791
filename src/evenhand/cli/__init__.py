"""The command line. Each command imports its solver only when it runs."""
