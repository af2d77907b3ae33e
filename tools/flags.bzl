"""Compiler flags that must hold in other workspaces too, which do not read our .bazelrc."""

COPTS = ["-std=c++20", "-ffp-contract=off", "-fno-math-errno"] + select({
    # Bazel's default mode does not optimise, which makes a simulation many times slower.
    "@pdesmas//tools:fastbuild": ["-O2", "-DNDEBUG"],
    "//conditions:default": [],
})
