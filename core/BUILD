load("//tools:layers.bzl", "layer")

layer(
    folders = [
        ".",
        "memory",
        "serial",
        "math",
        "os",
        "threads",
        "input",
        "edge_lists",
        "rasters",
    ],
    deps = [
        "@pdesmas_boost_math",
        "@pdesmas_eigen",
        "@pdesmas_icu",
        "@pdesmas_xxhash",
        "@pdesmas_zlib",
    ],
)
