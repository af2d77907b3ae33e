load("//tools:layers.bzl", "layer")

layer(deps = [
    "//core",
    "@pdesmas_mpi",
])
