"""Reading committed rows: loading the market, lists and reports."""
