load("//tools:layers.bzl", "layer")

layer(
    folders = [
        "files",
        "sweep",
        "config",
        "metasim",
        "results",
    ],
    deps = [
        "//alp",
        "//api",
        "//core",
        "//engine",
        "//engine/checkpoint",
        "//metasim",
        "//study/report",
        "//study/schedule",
        "//transport",
        "@pdesmas_boost_math",
        "@pdesmas_json",
        "@pdesmas_spdlog",
        "@pdesmas_toml",
    ],
)
