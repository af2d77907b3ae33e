workspace(name = "pdesmas")

load("//:defs.bzl", "pdesmas_workspace")

pdesmas_workspace()
