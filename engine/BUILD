load("//tools:layers.bzl", "layer")

layer(
    folders = [
        "settings",
        "threads",
        "lists",
        "output",
        "balance",
        "sync",
        ".",
    ],
    deps = [
        "//alp",
        "//api",
        "//clp",
        "//core",
        "//throttling",
        "//timewarp",
        "//timewarp/routing",
        "//transport",
    ],
)
