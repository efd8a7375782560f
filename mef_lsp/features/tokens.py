from mef_lsp.model.meanings import ASSIGNS, DEFINES, tokens

__all__ = ["ASSIGNS", "DEFINES", "tokens"]
