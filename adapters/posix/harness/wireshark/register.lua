hydro.fields = all_fields
hydro.experts = { malformed }
register_postdissector(hydro)
