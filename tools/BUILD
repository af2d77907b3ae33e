exports_files(["layers.bzl"])
