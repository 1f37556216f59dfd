name: Publish an edition

on:
  push:
    tags: ["v[0-9]*"]

permissions:
  contents: read

concurrency:
  group: editions
  cancel-in-progress: false

jobs:
  # The gh-pages branch keeps every edition. It is only ever added to.
  add:
    runs-on: ubuntu-latest
    timeout-minutes: 340
    permissions:
      contents: write
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python tasks.py setup
      - name: Check that the tag is the version
        run: |
          version=$(.venv/bin/python -c "import discardkit; print(discardkit.__version__)")
          if [ "$GITHUB_REF_NAME" != "v$version" ]; then
            echo "::error::The tag is $GITHUB_REF_NAME, but the version is $version."
            exit 1
          fi
      - name: Fetch the earlier editions
        run: |
          # A failure to ask must stop the job, and not pass for a site with no editions.
          heads=$(git ls-remote --heads origin gh-pages)
          if [ -n "$heads" ]; then
            git fetch --depth 1 origin gh-pages
            git worktree add -b gh-pages "$RUNNER_TEMP/site" FETCH_HEAD
          else
            git worktree add --orphan -b gh-pages "$RUNNER_TEMP/site"
          fi
      - run: .venv/bin/discardkit build --effort full --data real --out "$RUNNER_TEMP/book"
      - run: .venv/bin/discardkit edition "$RUNNER_TEMP/book" "$RUNNER_TEMP/site"
      - run: .venv/bin/discardkit verify "$RUNNER_TEMP/site"
      - name: Keep the edition
        working-directory: ${{ runner.temp }}/site
        run: |
          rm -f .lock
          git add --all --force
          git -c user.name="github-actions[bot]" \
            -c user.email="41898282+github-actions[bot]@users.noreply.github.com" \
            commit --quiet --message "Publish $GITHUB_REF_NAME"
          git push origin gh-pages
      - name: Fit the site into the 1 GB that Pages serves
        working-directory: ${{ runner.temp }}/site
        run: |
          for edition in latest $(printf '%s\n' [0-9]* | sort -V); do
            if [ "$(du -sm . | cut -f1)" -lt 950 ]; then break; fi
            find "$edition" -name posterior.nc -delete
            echo "::warning::The posteriors of $edition are not served. They are in gh-pages."
          done
      - uses: actions/upload-pages-artifact@v4
        with:
          path: ${{ runner.temp }}/site

  deploy:
    needs: add
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
