"""The one table reader: from any saved table to values on the real time line. Prices and meters use it."""
