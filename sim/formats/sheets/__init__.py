"""Tables as people save them: workbooks and CSV files."""
