"""Self-contained HTML pages: the report, and the parts that other pages share."""
