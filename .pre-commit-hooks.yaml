- id: mef-lsp-check
  name: mef-lsp check
  description: Check the Open-PSA MEF models of the repository.
  entry: mef-lsp check .
  language: python
  files: '(?i)(\.(xml|mef|opsa|ent)|(^|/)mef\.toml)$'
  # A change to one file can break another, and other XML is no model, so the whole folder is checked once.
  pass_filenames: false
