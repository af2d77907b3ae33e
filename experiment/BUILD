load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//core",
    "//engine",
    "//metasim",
    "//report",
    "//throttling",
    "//transport",
    "@json",
    "@spdlog",
    "@toml",
])
