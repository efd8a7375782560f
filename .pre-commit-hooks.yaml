- id: mef-lsp-check
  name: mef-lsp check
  description: Check the Open-PSA MEF models of the repository.
  entry: mef-lsp check .
  language: python
  # pre-commit matches `files` only against files that still exist, so a commit that deletes one would pass.
  always_run: true
  # A change to one file can break another, and other XML is no model, so the whole folder is checked once.
  pass_filenames: false
