site_name: Treegraft
site_dir: build/site
# So that the site also opens from a folder, though its search needs a server.
use_directory_urls: false
# The pages keep their places in the repository, so that one link serves the site and a Git host.
hooks: [tools/manual.py]

nav:
  - Home: README.md
  - Start:
      - docs/install.md
      - docs/concepts.md
      - docs/tutorial.md
  - Use:
      - docs/parsing.md
      - docs/phrases.md
      - docs/recipes.md
      - docs/documents.md
      - docs/text.md
      - docs/search.md
      - docs/measures.md
      - docs/training.md
      - docs/models.md
      - docs/dependencies.md
      - docs/grammars.md
      - docs/metagrammars.md
      - docs/xmg.md
      - docs/chart.md
      - docs/speed.md
      - docs/scaling.md
      - docs/astar.md
  - Look up:
      - docs/formats.md
      - docs/api.md
      - docs/results.md
      - docs/papers.md
      - CHANGELOG.md
  - Develop:
      - docs/architecture.md
      - CONTRIBUTING.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences:
      preserve_tabs: true
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_signature_annotations: true
            docstring_section_style: list
            filters:
              - "!^_"
