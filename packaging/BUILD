load(":archive.bzl", "merged_archive")

merged_archive(
    name = "libpdesmas",
    library = "//agents:models",
)
