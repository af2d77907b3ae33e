load("//tools:layers.bzl", "layer")

layer(
    folders = [
        "geometry",
        ".",
        "blocks",
        "lists",
    ],
    deps = [
        "//core",
        "//timewarp",
        "@pdesmas_highway",
    ],
)
