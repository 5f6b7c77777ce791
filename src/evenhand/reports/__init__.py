"""Results for people: terminal text, spreadsheets, HTML and plots."""
