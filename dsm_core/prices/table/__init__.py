"""The one table reader: from a sheet of cells to a price series, whatever format the cells came in."""
