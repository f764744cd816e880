# A maintainer starts this by hand. It needs no secret. With the repository secret
# EARTHDATA_TOKEN, check-routes also tries Giovanni and OPeNDAP.
name: MERRA-2
on: workflow_dispatch
permissions:
  contents: read
jobs:
  papers:
    runs-on: ubuntu-latest
    timeout-minutes: 300
    defaults:
      run:
        shell: bash # with pipefail, so that tee hides no failure
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: pip install --constraint envs/requirements.txt .
      - name: Compare the download routes
        run: windrel check-routes 2>&1 | tee routes.txt
        env:
          EARTHDATA_TOKEN: ${{ secrets.EARTHDATA_TOKEN }}
      - name: Run the two papers on MERRA-2
        if: ${{ !cancelled() }}
        run: windrel run paper-mobility paper-variability
      - name: Keep the verdicts
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v6
        with:
          name: verdicts
          path: |
            routes.txt
            results/*/report.html
            results/*/tables/published.*
