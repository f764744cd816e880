include: "workflow/Snakefile"


# A default target does not survive an include.
workflow.default_target = "all"
