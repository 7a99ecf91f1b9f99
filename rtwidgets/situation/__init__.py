"""The situation report: cases or reports in, one HTML file out."""
