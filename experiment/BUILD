load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//core",
    "//engine",
    "//throttling",
    "//transport",
    "@json",
    "@spdlog",
    "@toml",
])
