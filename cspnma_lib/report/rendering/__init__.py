"""From .qmd pages to HTML, PDF and Word."""
