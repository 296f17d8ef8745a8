"""The parts that pages are made of: fields, tables, uploads, downloads and progress bars."""
