load("//tools:layers.bzl", "layer")

layer(deps = ["//core"])
