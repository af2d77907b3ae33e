load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//core",
    "//engine",
    "//experiment",
    "//schedule",
    "//transport",
    "@json",
    "@spdlog",
])
