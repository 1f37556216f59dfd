"""From notebooks to run folders and the book. Nothing here knows any fisheries science."""
