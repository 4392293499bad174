# Macros, vertices and the simulation.


rule ver_macro:
    localrule: True
    input:
        planned("ver_macro", "inputs"),
    output:
        RULES["ver_macro"]["output"],
    log:
        text=RULES["ver_macro"]["log"],
    params:
        arguments=planned("ver_macro", "arguments"),
        digest=planned("ver_macro", "digest"),
    shell:
        "{HPGE:q} flow macro {params.arguments:q} -o {output:q} {SETTINGS:q} &> {log.text:q}"


rule raw_macro:
    localrule: True
    input:
        planned("raw_macro", "inputs"),
    output:
        RULES["raw_macro"]["output"],
    log:
        text=RULES["raw_macro"]["log"],
    params:
        arguments=planned("raw_macro", "arguments"),
        digest=planned("raw_macro", "digest"),
    shell:
        "{HPGE:q} flow macro {params.arguments:q} -o {output:q} {SETTINGS:q} &> {log.text:q}"


rule ver:
    input:
        planned("ver", "inputs"),
        lambda wildcards: ancient(planned("ver", "ancient")(wildcards)),
    output:
        RULES["ver"]["output"],
    log:
        text=RULES["ver"]["log"],
        timing=RULES["ver"]["timing"],
    params:
        arguments=planned("ver", "arguments"),
        digest=planned("ver", "digest"),
    shell:
        "{HPGE:q} flow ver {params.arguments:q} -o {output:q} {SETTINGS:q} --timing {log.timing:q} &> {log.text:q}"


rule raw:
    input:
        planned("raw", "inputs"),
        lambda wildcards: ancient(planned("raw", "ancient")(wildcards)),
    output:
        RULES["raw"]["output"],
    log:
        text=RULES["raw"]["log"],
        timing=RULES["raw"]["timing"],
    params:
        arguments=planned("raw", "arguments"),
        digest=planned("raw", "digest"),
    # Given a shadow prefix the simulation writes there, and its file moves once it is complete.
    shadow:
        "minimal" if os.environ.get("HPGE_SHADOW") else None
    shell:
        "{HPGE:q} flow raw {params.arguments:q} -o {output:q} {SETTINGS:q} --timing {log.timing:q} --threads {threads} &> {log.text:q}"
