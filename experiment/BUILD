load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//core",
    "//engine",
    "//metasim",
    "//report",
    "//schedule",
    "//throttling",
    "//transport",
    "@boost_math",
    "@json",
    "@spdlog",
    "@toml",
])
