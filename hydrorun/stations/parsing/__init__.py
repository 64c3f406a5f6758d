"""Bytes to a table of text cells: `text` or `workbook`, then `rows`, then `table`."""
