"""The mechanisms as the planner sees them, one file for each: chances, weights and bits."""
