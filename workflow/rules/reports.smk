# The reports, under the names they have in legend-simflow.


rule print_stats:
    localrule: True
    shell:
        "{HPGE:q} flow stats {SETTINGS:q}"


rule print_benchmark_stats:
    localrule: True
    shell:
        "{HPGE:q} flow benchmarks {SETTINGS:q}"


rule inspect_simjob_logs:
    localrule: True
    shell:
        "{HPGE:q} flow warnings {SETTINGS:q}"
