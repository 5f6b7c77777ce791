"""What the three problems share: tables, options, verdicts, feedback and compilation."""
