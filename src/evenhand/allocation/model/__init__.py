"""The problem, its constraints and its objectives: data and definitions, and no search."""
