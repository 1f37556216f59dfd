datasets: [ireland-observer-2019]
pages:
  - name: bootstrap
    notebook: bootstrap-compared
  - name: bootstrap-cod
    notebook: bootstrap
    parameters: {samples: simulated-cod, hierarchical: false}
  - name: bootstrap-haddock
    notebook: bootstrap
    parameters: {samples: simulated-haddock}
  - name: bootstrap-ireland
    notebook: bootstrap
    parameters: {samples: ireland-haddock}
    data: real
