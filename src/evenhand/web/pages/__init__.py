"""The pages. Every one works without JavaScript."""
