"""The map in a browser, which works from disk: `index.html`, and the map of a screening's report."""
