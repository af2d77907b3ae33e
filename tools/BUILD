exports_files([
    "check-folder-order",
    "cluster",
    "embed",
])

config_setting(
    name = "fastbuild",
    values = {"compilation_mode": "fastbuild"},
    visibility = ["//visibility:public"],
)
