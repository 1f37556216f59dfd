"""Getting a user's data in: `discardkit check` and `discardkit new`."""

NOTEBOOKS = ("ald", "raising", "bootstrap", "hindcast", "fleet")
