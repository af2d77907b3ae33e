load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//batch",
    "//core",
    "//engine",
    "//experiment",
    "//schedule",
    "//throttling",
    "//transport",
    "//verify",
    "@cli11",
    "@json",
    "@spdlog",
])
