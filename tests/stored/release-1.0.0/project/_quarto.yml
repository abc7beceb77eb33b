# After `cspnma build`, `quarto render` makes the same site from index.qmd and pages/.
project:
  type: website
  output-dir: _site
  render:
    - index.qmd
    - pages/*/*.qmd
  resources:
    - reports/*/*/**
    - reports/*/report.*
    - reports/*/analysis.yml
    - reports/*/manifest.json
    - "!reports/**/*.kept*"
    - pages/**/*.js
    - pages/**/*.css

website:
  title: Network meta-analysis # the name of the site
  search: false # the pages have their own, which also works from disk
