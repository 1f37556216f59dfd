# What a comparison of two runs, and the reference record, must know of each notebook's tables.
#   exact:     in a run that samples, the tables that use none of the sampler's draws
#   simulated: tables made wholly of seeded random numbers, which change with seed and effort
#   unpaired:  tables whose rows depend on the draws, so that two runs have no rows in common
#   pinned:    words that name the rows computed at a fixed value which is itself sampled
#   recorded:  what the reference record keeps, besides claims and convergence. List no table that
#              echoes observations, another body's estimates or a model's inputs
#   omitted:   columns of those tables that do, besides `observed`
ald:
  exact: [catch, reference, stock]
  unpaired: [self_test, yield_curves]
  pinned: &at_a_target [option F, at F, after F]  # FMSY, F0.1 or Fmax
  recorded: [summary, parameters, reference_points, modes]
ald-compared:
  pinned: *at_a_target
ald-simulation:
  recorded: [scores]
bootstrap:
  exact: [at_length, estimates, plan, quantities, schemes, sensitivity, sizes, skipped, splits, truth]
  simulated: [plan, schemes, splits]
  recorded: [estimates, sorting_curve]
bootstrap-compared:
  exact: [claims, coverage]
  simulated: [coverage]
  recorded: [coverage]
fleet: &fleet
  recorded: [abrasion, zone_guild_rates]
  omitted: [area, sediment_thickness]
fleet-compared: *fleet
hindcast:
  recorded: [discards, totals, parameters]
raising:
  recorded: [discards, reference_points]
