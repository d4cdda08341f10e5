name: Book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency: pages

jobs:
  publish:
    # Until the owner chooses "GitHub Actions" under Settings > Pages, this job is skipped.
    if: github.event.repository.has_pages
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - run: pip install -e ".[book]" && taxinb book taxinb-book
      - uses: actions/upload-pages-artifact@v5
        with:
          path: taxinb-book
      - id: deployment
        uses: actions/deploy-pages@v5
