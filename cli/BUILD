load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//core",
    "//engine",
    "//experiment",
    "//throttling",
    "//transport",
    "@cli11",
    "@spdlog",
])
