name: Windows bundle

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  bundle:
    runs-on: windows-latest
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Test
        # With CI set, the tests that need LibreOffice or Poppler would fail instead of being skipped.
        run: env -u CI python packaging/start.py test
      - name: Build
        run: python packaging/start.py bundle
      - name: Try the zip
        run: |
          python -m zipfile --extract dist/*.zip "trial folder"
          cd "trial folder"
          MedActuary/medactuary.exe self-test --out ../dist/self-test.txt
          MedActuary/medactuary.exe run solvency --example --out filing.xlsx
          MedActuary/medactuary.exe verify filing.xlsx
          MedActuary/medactuary-desktop.exe filing.xlsx --pdf ../dist/filing.pdf
          test -s ../dist/filing.pdf
      - uses: actions/upload-artifact@v4
        with:
          name: medactuary-windows
          path: |
            dist/*.zip
            dist/*.sha256
            dist/self-test.txt
            dist/filing.pdf
