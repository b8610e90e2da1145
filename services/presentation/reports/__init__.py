"""The validation report, as HTML, PDF, CSV and JSON."""
