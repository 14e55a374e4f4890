# Publishing needs Settings > Pages > Build and deployment > Source set to "GitHub Actions".
name: Build and publish the book

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 1"  # weekly, for the job `latest` alone

permissions:
  contents: read

jobs:
  # Finds what new releases of Python and the packages break. Publishing does not wait for it.
  latest:
    if: github.event_name == 'schedule'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.x"
          check-latest: true
      - run: make test-latest

  build:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-latest  # comes with Chrome, which the browser tests find
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
      - run: make lint
      - run: make book
      - run: make test test-slow
        env:
          SFP_REQUIRE_BROWSER: "1"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  deploy:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
