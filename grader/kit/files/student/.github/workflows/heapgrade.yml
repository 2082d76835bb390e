# Submits every push to the default branch. Add a submit-only token as the repository secret HEAPGRADE_TOKEN.
name: heapgrade
on:
  push:
    branches: [main, master]
  workflow_dispatch:
permissions:
  contents: read
jobs:
  submit:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: sh submit.sh
        env:
          HEAPGRADE_TOKEN: ${{ secrets.HEAPGRADE_TOKEN }}
          HEAPGRADE_URL: ${{ vars.HEAPGRADE_URL }}
          HEAPGRADE_FORMAT: github
