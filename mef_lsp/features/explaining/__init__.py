"""An explanation for an editor: which result is meant, its tables, and those as a page."""
