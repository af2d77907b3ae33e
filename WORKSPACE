workspace(name = "pdesmas")

load("//third_party:offline.bzl", "offline_toolchain_repositories")

offline_toolchain_repositories()

load("//third_party:libraries.bzl", "pdesmas_libraries")

pdesmas_libraries()
