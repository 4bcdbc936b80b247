"""The steps from the user's files to a cohort. `cohort.read` runs them.

`column_map` finds each configured value in the files (`lookup`, `binding`, `parsers`, `derived`), and
`sources` reads every file once into typed rows. For one of the `partitions` at a time, `assemble` then builds
the cohort from `rows`, `people`, the exams of any of the `shapes`, `entry`, `outcomes` and `clock`. `screens`
look for values and times that do not fit, and `problems` gathers what is wrong or odd along the way.
"""
