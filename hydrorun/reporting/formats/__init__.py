"""A `document` of plain text and tables, and the formats that it can be written in."""
