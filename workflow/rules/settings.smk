# Every job takes its settings as an input file, whose name is a hash of them and of the job's code.
# After a change the job thus has a new input, and Snakemake reruns it and all that follows.


rule write_job_settings:
    """Write a job's settings, and remove those that it had before."""
    output:
        settings=f"{STUDY}/work/settings/{{job}}/{{hash}}.json",
    log:
        f"{LOGS}/settings/{{job}}.{{hash}}.log",
    priority: HEADLINE_FIRST
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(100),
        runtime=minutes(seconds_per_site=0),
    params:
        text=text_of_settings,
        folder=subpath(output.settings, parent=True),
        any_hash="[0-9a-f]" * HASH_DIGITS,
    shell:
        """
        exec 2>{log:q}
        printf '%s\\n' {params.text:q} >{params.folder:q}/.new
        mv {params.folder:q}/.new {output.settings:q}
        for file in {params.folder:q}/{params.any_hash}.json; do
            [ "$file" -ef {output.settings:q} ] || rm "$file"
        done
        """
