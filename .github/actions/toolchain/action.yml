name: Toolchain
description: The Node and the Rust with which every workflow builds

runs:
  using: composite
  steps:
    - uses: actions/setup-node@v4
      with:
        node-version: 22
    # The runners' own Rust moves on. Each new clippy has new warnings, and the build with threads
    # uses flags that are not stable.
    - run: rustup default 1.95.0
      shell: bash
