"""Public data sets, fetched by checksum, and the simulated stand-ins used without them."""
