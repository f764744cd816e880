site_name: windrel
site_dir: site
use_directory_urls: false # so that the pages also open from disk
exclude_docs: "*.py\n*.pyc"
strict: true
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from another host
  navigation_depth: 2
extra_css: [manual.css]
markdown_extensions: [tables, fenced_code, {toc: {permalink: true}}]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            show_root_heading: true
            show_source: false
            show_bases: false
            heading_level: 3
            docstring_options: {returns_multiple_items: false, returns_named_value: false}

nav:
  - index.md
  - A site or a farm:
      - tutorial.md
      - data-files.md
      - data-sources.md
      - stops.md
      - how-to/turbine.md
      - how-to/farm.md
      - how-to/energy.md
      - how-to/lulls.md
      - how-to/outlook.md
  - Planning:
      - planning.md
      - how-to/windows.md
      - how-to/access.md
      - how-to/droughts.md
      - how-to/fleet.md
      - how-to/synthetic.md
  - Research:
      - research.md
      - papers.md
      - how-to/own-paper.md
      - how-to/any-system.md
      - indicators.md
      - models.md
      - benchmarks.md
  - Reference:
      - commands.md
      - configuration.md
      - tables.md
      - python.md
      - api.md
      - snakemake.md
      - cluster.md
  - Development:
      - architecture.md
      - contributing.md
