# A chapter is listed by its first page. The build adds the others from book/runs/<chapter>.yml.
format: jb-book
root: index
parts:
  - caption: Methods
    chapters:
      - file: ald
      - file: raising
      - file: bootstrap
      - file: hindcast
      - file: fleet
  - caption: Manual
    chapters:
      - file: manual/tutorial
      - file: manual/commands
      - file: manual/stock-files
      - glob: manual/notebook-*
      - file: manual/ald-diagnostics
      - file: manual/contributing
  - caption: Sources
    chapters:
      - file: data-sources
      - file: references
