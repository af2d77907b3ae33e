"""One static library out of many."""

def _merged_archive(ctx):
    parts = [
        library.static_library or library.pic_static_library
        for linked in ctx.attr.library[CcInfo].linking_context.linker_inputs.to_list()
        for library in linked.libraries
    ]
    archive = ctx.actions.declare_file(ctx.label.name + ".a")
    script = ["create " + archive.path] + ["addlib " + part.path for part in parts] + ["save"]
    ctx.actions.run_shell(
        inputs = parts,
        outputs = [archive],
        command = "printf '%s\\n' \"$@\" | ar -M",
        arguments = script,
        use_default_shell_env = True,
    )
    return [DefaultInfo(files = depset([archive]))]

merged_archive = rule(
    implementation = _merged_archive,
    attrs = {"library": attr.label(providers = [CcInfo], doc = "It and all that it depends on.")},
)
