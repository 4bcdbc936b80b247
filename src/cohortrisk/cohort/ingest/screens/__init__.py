"""Looking for signs that the config misreads the files. What is found goes to the log, as a check.

Values: `watching` gives each configured value its `watchers`; `measures` screens a measure's range, with
`stray_codes` (`input_codes` inside an expression) and `clusters`.
Follow-up: `oddities` counts times that do not fit together, and `extent` judges their length. `signs` runs
those that need the whole cohort: `coverage`, `ignored_times`, `mixed_units`, `wrong_ages`, `wrong_events`,
`spans`, and for what is missing from the config or from a file, `left_out` and `cut_short`.
Columns that hold something else: `wrong_columns`. Ids: `wrong_ids`.
`naming` reads what the names of columns say.
"""
