load("//tools:layers.bzl", "layer")

layer(
    folders = [
        "types",
        "detail",
        ".",
    ],
    deps = [
        "//clp",
        "//core",
        "//ssv",
        "//throttling",
        "//timewarp/routing",
        "@pdesmas_eigen",
    ],
)
