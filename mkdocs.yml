site_name: fractile
site_description: Structural reliability for Python and Rust
site_dir: target/site
strict: true
# The site also works when opened from a folder.
use_directory_urls: false
extra_css: [site.css]
hooks: [tools/site_hooks.py]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  palette: { primary: blue grey }
  features: [content.code.copy, navigation.footer, navigation.indexes]

markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: { generic: true, inline_syntax: [dollar], block_syntax: [dollar] }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            # The source is only read, so the site needs no build of the native module.
            allow_inspection: false
            extensions: [tools/griffe_reference.py]
            docstring_style: google
            docstring_options: { returns_multiple_items: false }
            filters: ["!^_"]
            heading_level: 2
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            signature_crossrefs: true

# The first page is the README. An entry that ends in a slash stands for the pages in that folder.
nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - concepts.md
  - Gallery: gallery/
  - Modelling:
      - problems.md
      - distributions.md
      - formulas.md
      - fields.md
      - dependence.md
      - copulas.md
      - models.md
      - external.md
  - Methods:
      - choosing.md
      - analyze.md
      - active-learning.md
      - index-methods.md
      - sampling.md
      - systems.md
      - many-variables.md
      - looking-inside.md
      - sweeps.md
  - Data:
      - data-reading.md
      - data-samples.md
      - data-fitting.md
      - data-records.md
  - Design:
      - design-sizing.md
      - design-targets.md
      - design-factors.md
      - design-loads.md
  - Existing structures:
      - design-time.md
      - evidence.md
      - inspections.md
      - fragility.md
  - Results:
      - results.md
      - reports.md
      - plots.md
  - Running it:
      - command-line.md
      - clusters.md
      - platforms.md
      - migrating.md
      - rust.md
      - embedding.md
  - API reference: api/
  - Inside:
      - performance.md
      - architecture.md
      - kernels.md
      - Inner workings: internals/
