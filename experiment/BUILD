load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//checkpoint",
    "//core",
    "//engine",
    "//metasim",
    "//report",
    "//schedule",
    "//throttling",
    "//transport",
    "@pdesmas_boost_math",
    "@pdesmas_json",
    "@pdesmas_spdlog",
    "@pdesmas_toml",
])
