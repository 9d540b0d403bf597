"""HTML, JSON, CSV and plots of result tables."""
