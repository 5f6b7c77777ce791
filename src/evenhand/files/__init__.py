"""The files people have, read into tables and markets."""
